from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.files import coordinate_raster, read_raster, sheet_fit, write_raster
from support.simulate import TRUTHS, by_matrix
from tieline import ControlSet, InputError
from tieline.core.geometry import lattice
from tieline.core.warp.raster import source as source_module

FIT = sheet_fit(TRUTHS["similarity"], 90, 60, crs="EPSG:32633")
STRIPES = (np.indices((60, 90))[1] // 9 % 2).astype("u1")


@pytest.fixture
def warped(tmp_path):
    def run(bands, *creation, options=None, **more):
        source = write_raster(tmp_path / "in.tif", bands, *creation, **more)
        tieline.warp_raster(FIT, source, tmp_path / "out.tif", overwrite=True, **options or {})
        return read_raster(tmp_path / "out.tif")

    return run


@pytest.mark.parametrize("units", ["map", "pixel"])
def test_a_rotated_raster_with_oblong_pixels_takes_control_in_either_unit(units, tmp_path):
    own = by_matrix(2, 0.6, 7000, 0.4, -3, 9000)
    source = coordinate_raster(tmp_path / "in.tif", 90, 60, transform=(7000, 2, 0.6, 9000, 0.4, -3))
    pixels = lattice((0, 0, 90, 60), 3)
    sources = own(pixels) if units == "map" else pixels * (1, -1)
    fit = tieline.fit(ControlSet.from_points(sources, TRUTHS["affine"](own(pixels))))
    tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="bilinear")
    values, valid, centres = read_raster(tmp_path / "out.tif")
    found = np.moveaxis(values, 0, -1)[valid]
    inner = ((found > 2) & (found < (88, 58))).all(axis=1)
    assert np.abs(TRUTHS["affine"](own(found[inner])) - centres[valid][inner]).max() < 0.05


def test_palette_indices_are_kept_or_expanded_but_never_blended(warped):
    palette = [(255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)]
    values, valid, _ = warped(2 * STRIPES, palette=palette)
    assert set(values[0, valid]) == {0, 2} and not valid.all()
    values, valid, _ = warped(2 * STRIPES, palette=palette, options={"resampling": "bilinear"})
    assert len(values) == 4 and values[1].max() == 0 and ((values[0] > 50) & (values[2] > 50)).any()


def test_a_1_bit_scan_keeps_black_and_white(warped):
    values, valid, _ = warped(STRIPES, "NBITS=1", options={"resampling": "cubic"})
    assert values[0, valid].min() == 0 and values[0, valid].max() == 255


@pytest.mark.parametrize("resampling", ["nearest", "bilinear", "cubic", "lanczos"])
@pytest.mark.parametrize(
    "dtype, nodata",
    [
        ("u1", 0),
        ("u2", 0),
        ("i2", -9999),
        ("f4", -9999),
        ("f8", np.nan),
        ("u2", None),
        ("f4", None),
    ],
)
def test_values_keep_their_type_and_nodata_leaves_no_fringe(warped, dtype, nodata, resampling):
    image = np.full((60, 90), 200, dtype)
    if nodata is not None:
        image[20:40, 30:60] = nodata
    values, valid, _ = warped(image, nodata=nodata, options={"resampling": resampling})
    assert values.dtype == dtype and np.abs(values[0, valid].astype(float) - 200).max() < 0.01
    assert valid.sum() == pytest.approx(5400 - (0 if nodata is None else 600), rel=0.02)


@pytest.mark.parametrize("dtype, opaque", [("u1", 255), ("u2", 65535)])
def test_hidden_black_does_not_bleed_through_an_alpha_band(warped, dtype, opaque):
    image = np.array([200 * STRIPES] * 3 + [STRIPES], dtype)
    image[3] *= opaque
    values, valid, _ = warped(image, "PHOTOMETRIC=RGB", "ALPHA=YES")
    assert (values[:3, valid] == 200).all() and valid.sum() == pytest.approx(2700, rel=0.05)


def test_a_large_striped_raster_gives_the_same_through_its_working_copy(warped, monkeypatch):
    image = np.array([200 * STRIPES] * 3)
    held = warped(image)[0]
    monkeypatch.setattr(source_module, "MOST_IN_MEMORY", 0)
    assert (warped(image)[0] == held).all()


def test_cog_and_bigtiff(warped, tmp_path):
    plain = warped(200 * STRIPES)[0]
    assert (warped(200 * STRIPES, options={"cog": True})[0] == plain).all()
    assert (
        gdal.Open(str(tmp_path / "out.tif")).GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG"
    )
    source = write_raster(tmp_path / "deep.tif", np.ones((60, 90), "f8"))
    wide = (490000, 5402900, 512100, 5428000)
    tieline.warp_raster(FIT, source, tmp_path / "big.tif", extent=wide, resolution=1)
    big = gdal.Open(str(tmp_path / "big.tif"))
    assert big.RasterXSize * big.RasterYSize * 8 > 2**32 and big.ReadAsArray(22009, 24993, 1, 1)[
        0, 0
    ] == pytest.approx(1)
    assert (tmp_path / "big.tif").read_bytes()[:4] == b"II+\0"


def test_a_target_in_degrees_keeps_the_detail_on_both_axes(tmp_path):
    pixels = lattice((0, -60, 90, 0), 3)
    fit = tieline.fit(ControlSet.from_points(pixels, pixels * (2e-5, 1e-5) + (25, 60), "EPSG:4326"))
    tieline.warp_raster(fit, write_raster(tmp_path / "in.tif", STRIPES), tmp_path / "out.tif")
    assert (read_raster(tmp_path / "out.tif")[0][0] == STRIPES).all()


def test_world_files_and_vrts_have_no_half_pixel_slip(tmp_path):
    source = write_raster(tmp_path / "in.png", STRIPES, driver="PNG")
    tieline.warp_raster(FIT, source, tmp_path / "out.vrt")
    tieline.export_fit(FIT, tmp_path / "in.pgw", "world", source=source)
    moved = tmp_path.rename(tmp_path.with_name(tmp_path.name + "-moved"))
    for file in ("out.vrt", "in.png"):
        values, _, centres = read_raster(moved / file)
        assert (values == STRIPES).all()
        assert np.abs(centres[7, 31] - FIT.mapping((31.5, -7.5))).max() < 1e-7
    with pytest.raises(InputError, match="bends the image"):
        tieline.export_fit(sheet_fit(TRUTHS["poly2"], 90, 60, "poly2"), moved / "x.wld", "world")


def test_control_that_misses_the_raster_is_explained(tmp_path):
    source = write_raster(tmp_path / "in.tif", STRIPES)
    for factor, message in (
        ((1, -1), "rows seem to count downwards"),
        ((2, 2), "2.0 times as large"),
    ):
        control = ControlSet(
            [replace(f, source=np.multiply(f.source, factor)) for f in FIT.control]
        )
        with pytest.raises(InputError, match=message):
            tieline.warp_raster(tieline.fit(control), source, tmp_path / "out.tif")


def test_a_pdf_needs_the_dpi_of_its_control(data, tmp_path):
    folder = data / "west_hartford"
    fit = tieline.fit(tieline.read_control(folder / "scan.jpg.points"))
    with pytest.raises(InputError, match="--dpi 300"):
        tieline.warp_raster(fit, folder / "scan.pdf", tmp_path / "out.tif")
    part = {"extent": (-8099000, 5124000, -8098000, 5125000)}
    tieline.warp_raster(fit, folder / "scan.pdf", tmp_path / "pdf.tif", dpi=300, **part)
    tieline.warp_raster(fit, folder / "scan.jpg", tmp_path / "jpg.tif", **part)
    assert (
        np.corrcoef([read_raster(tmp_path / f)[0][0].ravel() for f in ("pdf.tif", "jpg.tif")])[0, 1]
        > 0.97
    )


@pytest.mark.parametrize("kind, nodata", [("i2", -9999), ("f4", None), ("u1", 255)])
def test_a_large_turned_raster_has_nothing_but_nodata_round_it(kind, nodata, tmp_path):
    source = write_raster(tmp_path / "in.tif", np.full((3000, 3500), 7, kind), nodata=nodata)
    fit = sheet_fit(TRUTHS["rigid"], 3500, 3000)
    tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="nearest", compress="none")
    dataset = gdal.Open(str(tmp_path / "out.tif"))
    assert not (dataset.ReadAsArray() == 0).any()


@pytest.mark.parametrize("cog", [False, True])
@pytest.mark.parametrize(
    "name, options, kept",
    [
        ("in.jpg", ["-of", "JPEG"], "JPEG"),
        ("in.png", ["-of", "PNG"], "DEFLATE"),
        (
            "in.tif",
            [
                "-b",
                "1",
                "-scale",
                "100",
                "101",
                "0",
                "1",
                "-co",
                "NBITS=1",
                "-co",
                "COMPRESS=DEFLATE",
            ],
            "DEFLATE",
        ),
    ],
)
def test_automatic_compression_is_about_as_compact_as_the_input(
    name, options, kept, cog, sample, tmp_path
):
    source, output = tmp_path / name, tmp_path / "out.tif"
    gdal.Translate(str(source), str(sample.scan), options=options)
    fit = sheet_fit(TRUTHS["rigid"], 2000, 1500)
    tieline.warp_raster(fit, source, output, compress="auto", cog=cog)
    tieline.warp_raster(fit, source, tmp_path / "plain.tif", resampling="nearest")
    dataset = gdal.Open(str(output))
    assert kept in dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE")
    assert dataset.GetRasterBand(1).GetOverviewCount()
    assert cog or output.stat().st_size < 3 * source.stat().st_size
    (ours, valid, _), (plain, shown, _) = map(read_raster, (output, tmp_path / "plain.tif"))
    ours, plain = (255 * ours, 255 * plain) if name == "in.tif" else (ours, plain)
    assert (valid == shown).mean() > 0.999 and np.abs(ours[0] - 1.0 * plain[0])[
        valid & shown
    ].mean() < 6
