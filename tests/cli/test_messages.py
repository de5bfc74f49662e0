"""A full disk is named only when it is one, and no input ends in a traceback."""

import errno
import shutil
from pathlib import Path

import pytest
from osgeo import gdal

import tieline
from support.cases import copy_case
from tieline.core.gdal_access import writing

TRIALS = 20


@pytest.mark.parametrize(
    "cause, free, is_full",
    [
        ("No space left on device", 10**9, True),
        ("database or disk is full", 10**9, True),
        ("Failure writing DBF record", 4096, True),
        ("Failure writing DBF record", 10**9, False),
    ],
)
def test_gdals_failures_blame_the_disk_only_if_it_is_full(cause, free, is_full, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=free)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(tieline.OutputError, match=cause) as refusal, writing("o.shp"):
        gdal.Error(gdal.CE_Failure, 1, cause)
    assert ("The disk is full" in str(refusal.value)) == is_full


@pytest.mark.parametrize(
    "error, words",
    [
        (OSError(errno.ENOSPC, "No space"), "The disk is full"),
        (OSError(errno.EACCES, "Denied"), "Check the permissions"),
        (OSError(errno.ENAMETOOLONG, "Too long"), "Choose a shorter name"),
        (KeyError("x"), "Tieline has a fault of its own (KeyError('x'))"),
    ],
)
def test_any_other_failure_is_one_line_with_its_own_remedy(
    error, words, cli, tmp_path, monkeypatch
):
    def fail(*_):
        raise error

    control = copy_case("fgb_empty", tmp_path) / "c.csv"
    monkeypatch.delenv("TIELINE_TRACEBACK")
    monkeypatch.setattr(Path, "write_bytes", fail)
    status, _, said = cli("fit", control, "-o", "fit.json")
    assert status == 1 and words in said and said.count("\n") == 1
    assert ("disk is full" in said) == (words == "The disk is full")


@pytest.mark.parametrize(
    "name",
    [
        "dxf_far_block/a.dxf", "geojson_ids_lost/a.geojson", "gpkg_extras/a.gpkg",
        "shp_long_cjk_field/a.dbf", "shp_no_measure/a.shp", "shp_deleted_rows/a.shx",
        "zipped_shapefile/a.zip", "tiles_rgb_nodata/s.tif", "annotation_resource_crs/a.json",
        "ozi_national_grid/a.map", "kap_control/a.kap",
    ],
)  # fmt: skip
def test_a_damaged_file_is_taken_or_refused(name, cli, tmp_path, random):
    """The tests have tracebacks switched on, so any other end fails this."""
    case, file = name.split("/")
    path = copy_case(case, tmp_path) / file
    whole, is_control = path.read_bytes(), path.suffix in (".json", ".map", ".kap")
    source = path.with_suffix(".shp") if path.suffix in (".dbf", ".shx") else path
    if not is_control:
        cli("fit", path.with_name("c.csv"), "-o", "fit.json")
    for trial in range(TRIALS):
        content = bytearray(whole[: random.integers(len(whole))] if trial % 5 == 0 else whole)
        for at in random.integers(len(content), size=random.integers(1, 5)) if content else ():
            content[at] = random.choice([0, 0xFF, 0xA6, *b'09-,"\n{e'])
        path.write_bytes(content)
        output = "o" + (source.suffix if trial % 2 or source.suffix == ".tif" else ".gpkg")
        job = ["fit", source] if is_control else ["warp", "fit.json", source, output, "--overwrite"]
        status, _, said = cli(*job)
        assert status in (0, 1) and "disk" not in said.replace("disk image", "")
