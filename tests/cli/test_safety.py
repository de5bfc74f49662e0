"""Whatever happens to a warp, the inputs and an earlier output stay whole."""

import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tieline
from support.files import sheet_fit
from support.simulate import by_matrix

WARP = [sys.executable, "-m", "tieline", "warp", "fit.json"]


@pytest.fixture
def fitted(cli, sample):
    cli("fit", sample.control, "--model", "poly2", "-o", "fit.json")
    return cli


def test_a_killed_warp_leaves_the_earlier_output_whole(fitted, sample):
    Path("out.tif").write_text("earlier")
    process = subprocess.Popen(
        [*WARP, sample.scan, "out.tif", "--resolution", "0.03", "--overwrite"]
    )
    while not any(file.stat().st_size > 10**6 for file in Path().glob(".out.tif*/out.tif")):
        assert process.poll() is None
        time.sleep(0.02)
    process.kill()
    process.wait()
    assert Path("out.tif").read_text() == "earlier"
    assert fitted("warp", "fit.json", sample.scan, "out.tif", "--overwrite")[0] == 0


@pytest.mark.parametrize(
    "output, limit",
    [
        ("out.tif", 10**6),
        ("out.gpkg", 90_000),
        ("out.shp", 9000),
        ("out.geojson", 9000),
        ("out.csv", 9000),
        ("out.dxf", 30_000),
        ("out.fgb", 9000),
        ("out.gml", 9000),
    ],
)
def test_failing_writes_give_one_message_and_change_nothing(fitted, sample, output, limit):
    Path(output).write_text("earlier")
    done = subprocess.run(
        [*WARP, sample.scan if output == "out.tif" else sample.old_parcels, output, "--overwrite"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    # Newer libtiff also complains by itself, straight to standard error.
    (said,) = (line for line in done.stderr.splitlines() if not line.startswith("_tiff"))
    assert done.returncode == 1 and "Cannot write" in said
    assert Path(output).read_text() == "earlier"
    assert {file.name for file in Path().iterdir()} == {"fit.json", output}


def test_an_output_that_is_an_input_is_refused_under_any_name(fitted, sample):
    shutil.copyfile(sample.scan, "scan.tif")
    Path("link.tif").symlink_to("scan.tif")
    fitted("fit", sample.control, "-o", "affine.json")
    fitted("warp", "affine.json", "scan.tif", "view.vrt")
    for source, output in (
        ("scan.tif", "./scan.tif"),
        ("scan.tif", "link.tif"),
        ("view.vrt", "scan.tif"),
    ):
        assert "also an input" in fitted("warp", "fit.json", source, output, "--overwrite")[2]
    assert Path("scan.tif").read_bytes() == sample.scan.read_bytes()


def test_stale_companions_of_a_replaced_output_are_removed(fitted, sample):
    Path("out.tif").write_text("earlier")
    Path("out.tif.aux.xml").write_text(
        "<PAMDataset><GeoTransform>1,1,0,1,0,-1</GeoTransform></PAMDataset>"
    )
    fitted("warp", "fit.json", sample.scan, "out.tif", "--overwrite")
    assert not Path("out.tif.aux.xml").exists()


def test_absurd_outputs_and_damaged_inputs_are_refused(fitted, sample):
    assert "coarser" in fitted("warp", "fit.json", sample.scan, "out.tif", "--resolution", 1e-5)[2]
    steep = sheet_fit(by_matrix(1, 0, 0, 0, 1, 0, 6.6e-4, 0), 2000, 1500, "projective")
    tieline.save_fit(steep, "steep.json")
    assert "stretches it wildly" in fitted("warp", "steep.json", sample.scan, "out.tif")[2]
    Path("cut.tif").write_bytes(sample.scan.read_bytes()[:900_000])
    assert "damaged" in fitted("warp", "fit.json", "cut.tif", "out.tif")[2]
    assert not Path("out.tif").exists()
