"""A job's progress stays between 0 and 1, never goes back, and gets near its end."""

import pytest

import tieline

JOBS = {
    "raster": lambda fit, s, to, **k: tieline.warp_raster(fit, s.scan, to / "o.tif", **k),
    "tiles": lambda fit, s, to, **k: tieline.warp_raster(fit, s.scan, to / "o.mbtiles", **k),
    "mosaic": lambda fit, s, to, **k: tieline.warp_mosaic([(fit, s.scan)], to / "o.tif", **k),
    "rewritten": lambda fit, s, to, **k: tieline.warp_vector(
        fit, s.old_parcels, to / "o.gpkg", **k
    ),
    "converted": lambda fit, s, to, **k: tieline.warp_vector(fit, s.old_parcels, to / "o.fgb", **k),
    "conflation": lambda fit, s, to, **k: tieline.conflate(fit, s.old_parcels, to / "o.gpkg", **k),
    "alignment": lambda _, s, to, **k: tieline.align(
        s.old_parcels, to / "o.gpkg", onto=s.survey, place=True, **k
    ),
    "match": lambda fit, s, to, **k: tieline.match(s.old_parcels, s.survey, start=fit, **k),
}


@pytest.mark.parametrize("job", JOBS)
def test_it_only_rises(job, sample, tmp_path):
    fit, done = tieline.fit(tieline.read_control(sample.control), crs="EPSG:32633"), []
    JOBS[job](fit, sample, tmp_path, progress=done.append)
    assert done == sorted(done) and done[0] >= 0 and 0.9 < done[-1] <= 1
