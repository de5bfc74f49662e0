import numpy as np
import pytest

import tieline
from support.files import read_vector, vertices


def test_kastoria_parcels_move_with_their_attributes(data, tmp_path):
    fit = tieline.fit(tieline.read_control(data / "kastoria/control.csv"), "poly2", crs="EPSG:2100")
    tieline.warp_vector(fit, data / "kastoria/cad1925.shp", tmp_path / "out.gpkg")
    before, after = read_vector(data / "kastoria/cad1925.shp"), read_vector(tmp_path / "out.gpkg")
    assert len(after) == 493
    for (old_id, old, old_values), (new_id, new, new_values) in zip(before, after):
        assert (new_id, new_values) == (old_id, old_values)
        assert np.abs(vertices(new)[:, :2] - fit.mapping(vertices(old)[:, :2])).max() < 1e-8
    assert after[0][1].GetSpatialReference().GetAuthorityCode(None) == "2100"


def test_a_missing_layer_is_refused_with_those_that_exist(sample, tmp_path):
    fit = tieline.fit(tieline.read_control(sample.control))
    with pytest.raises(tieline.InputError, match="It has old_parcels"):
        tieline.warp_vector(fit, sample.old_parcels, tmp_path / "out.gpkg", layers=["roads"])
