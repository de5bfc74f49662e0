import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.files import coordinate_raster, read_raster, sheet_fit, write_raster
from support.simulate import TRUTHS


def landing_error(fit, output, size, margin=4):
    values, valid, centres = read_raster(output)
    pixels = np.moveaxis(values[:2], 0, -1).astype(float)
    inner = valid & ((pixels > margin) & (pixels < np.subtract(size, margin))).all(axis=-1)
    assert inner.sum() > 0.3 * inner.size
    return np.abs(fit.mapping.inverse(centres[inner]) * (1, -1) - pixels[inner]).max()


@pytest.mark.parametrize("model", TRUTHS)
def test_pixels_land_where_the_fitted_mapping_puts_them(model, tmp_path):
    fit = sheet_fit(TRUTHS[model], 1100, 500, model)
    source = coordinate_raster(tmp_path / "in.tif", 1100, 500)
    tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="bilinear")
    assert landing_error(fit, tmp_path / "out.tif", (1100, 500)) < 0.05


@pytest.mark.parametrize(
    "resampling, resolution, limit",
    [
        ("nearest", None, 0.52),
        ("cubic", None, 0.05),
        ("lanczos", None, 0.05),
        ("bilinear", 3.3, 0.05),
        ("cubic", 3.3, 0.05),
        ("lanczos", 2.2, 0.05),
        ("cubic", 0.4, 0.05),
    ],
)
def test_no_kernel_or_resolution_shifts_the_image(resampling, resolution, limit, tmp_path):
    fit = sheet_fit(TRUTHS["poly3"], 400, 300, "poly3")
    source = coordinate_raster(tmp_path / "in.tif", 400, 300, "TILED=YES")
    tieline.warp_raster(
        fit, source, tmp_path / "o.tif", resampling=resampling, resolution=resolution
    )
    assert landing_error(fit, tmp_path / "o.tif", (400, 300), margin=12) < limit


def test_the_output_is_tiled_and_transparent_exactly_outside_the_sheet(tmp_path):
    fit = sheet_fit(TRUTHS["poly2"], 1500, 1200, "poly2", crs="EPSG:32633")
    source = write_raster(tmp_path / "in.tif", np.full((3, 1200, 1500), 200, "u1"))
    tieline.warp_raster(fit, source, tmp_path / "out.tif")
    values, valid, centres = read_raster(tmp_path / "out.tif")
    depth = (np.array([750, 600]) - np.abs(fit.mapping.inverse(centres) - (750, -600))).min(axis=-1)
    assert valid[depth > 0.05].all() and not valid[depth < -0.05].any()
    assert (values[:3, valid] == 200).all()
    dataset = gdal.Open(str(tmp_path / "out.tif"))
    assert dataset.GetRasterBand(1).GetBlockSize() == [256, 256]
    assert dataset.GetRasterBand(4).GetColorInterpretation() == gdal.GCI_AlphaBand
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "32633"


def test_rows_that_bend_both_ways_are_not_taken_for_straight(tmp_path):
    xy = np.stack(np.meshgrid(np.linspace(0, 600, 7), np.linspace(-80, 0, 5)), axis=-1).reshape(
        -1, 2
    )
    bow = ((xy[:, 0] - 300) / 300) ** 3 - (xy[:, 0] - 300) / 300
    fit = tieline.fit(tieline.ControlSet.from_points(xy, xy + np.outer(bow, (0, 6))), "poly3")
    source = coordinate_raster(tmp_path / "in.tif", 600, 80)
    tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="bilinear")
    assert landing_error(fit, tmp_path / "out.tif", (600, 80)) < 0.05


@pytest.mark.parametrize("count, noise", [(60, 0.06), (200, 0.03), (30, 0.6)])
def test_a_splines_small_bumps_are_followed(count, noise, tmp_path, random):
    xy = random.uniform(0, 1, (count, 2)) * (900, -700)
    xy[:8] = xy[8:16] + random.normal(0, 12, (8, 2))
    control = tieline.ControlSet.from_points(xy, xy + random.normal(0, noise, xy.shape))
    fit, source = tieline.fit(control, "tps"), coordinate_raster(tmp_path / "in.tif", 900, 700)
    tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="bilinear")
    values, valid, centres = read_raster(tmp_path / "out.tif")
    found = np.moveaxis(values, 0, -1).astype(float)
    inner = valid & ((found > 4) & (found < (896, 696))).all(axis=-1)
    misses = fit.mapping.for_warping()(found[inner] * (1, -1)) - centres[inner]
    assert inner.mean() > 0.9 and np.hypot(*misses.T).max() < 0.05


def test_cubic_overshoot_is_clipped_and_not_wrapped_round(tmp_path):
    stripes = np.tile(np.repeat([0, 255], 10), (3, 200, 10)).astype("u1")
    fit = sheet_fit(TRUTHS["poly2"], 200, 200, "poly2")
    for name, kind in (("byte", "u1"), ("float", "f4")):
        source = write_raster(tmp_path / f"{name}-in.tif", stripes.astype(kind))
        tieline.warp_raster(fit, source, tmp_path / f"{name}.tif")
    (whole, valid, _), (real, _, _) = (
        read_raster(tmp_path / f"{n}.tif") for n in ("byte", "float")
    )
    assert real[0, valid].max() > 260
    assert np.abs(whole[:3, valid] - real[:, valid].clip(0, 255)).max() < 0.51


@pytest.mark.parametrize("layout", ["INTERLEAVE=PIXEL", "INTERLEAVE=BAND", "COMPRESS=LZW"])
def test_a_striped_scan_that_is_cut_short_is_refused(layout, tmp_path, random):
    source = write_raster(tmp_path / "in.tif", random.integers(0, 255, (3, 400, 500), "u1"), layout)
    source.write_bytes(source.read_bytes()[:-3000])
    with pytest.raises(tieline.InputError, match="damaged"):
        tieline.warp_raster(sheet_fit(TRUTHS["affine"], 500, 400), source, tmp_path / "out.tif")


def test_a_spline_that_folds_is_still_true_away_from_the_fold(tmp_path, random):
    xy = np.vstack([random.uniform(0, 1, (20, 2)) * (600, -400), [(300, -200), (310, -200)]])
    target = np.vstack([xy[:-2], xy[[-1, -2]]])
    fit = tieline.fit(tieline.ControlSet.from_points(xy, target), "tps")
    source = coordinate_raster(tmp_path / "in.tif", 600, 400)
    result = tieline.warp_raster(fit, source, tmp_path / "out.tif", resampling="bilinear")
    values, valid, centres = read_raster(result.path)
    found = np.moveaxis(values, 0, -1).astype(float) * (1, -1)
    away = np.hypot(*np.moveaxis(centres - (305, -200), -1, 0)) > 60
    away &= (np.abs(centres - (300, -200)) < (270, 170)).all(axis=-1)
    assert [w.code for w in result.warnings] == ["fold"] and valid[away].all()
    assert np.abs(fit.mapping(found[away]) - centres[away]).max() < 0.05


@pytest.mark.parametrize("kernel", ["cubic", "lanczos"])
@pytest.mark.parametrize("shrink", [1, 12])
def test_the_kernel_sees_its_whole_margin_at_the_edge_of_a_tile(kernel, shrink, tmp_path, random):
    noise = random.uniform(0, 255, (600, 600)).astype("f4")
    source = write_raster(tmp_path / "in.tif", noise, transform=(1000, 1, 0, 2000, 0, -1))
    xy = np.array([(1000, 2000), (1600, 1400)])
    fit = tieline.fit(tieline.ControlSet.from_points(xy, xy), "translation")
    extent = (1100.3, 1500.4, 1100.3 + 32 * shrink, 1500.4 + 32 * shrink)
    options = {"resampling": kernel, "resolution": shrink, "extent": extent}
    ours = read_raster(tieline.warp_raster(fit, source, tmp_path / "o.tif", **options).path)[0]
    if kernel == "lanczos":  # Before 3.10, GDAL's own is off centre when it reduces.
        middles = np.add.outer((100.3, 2000 - extent[3]), shrink * (np.arange(32) + 0.5))
        apart = (middles[..., None] - np.arange(600) - 0.5) / shrink
        weights = np.sinc(apart) * np.sinc(apart / 3) * (np.abs(apart) < 3)
        across, down = weights / weights.sum(axis=-1, keepdims=True)
        assert np.abs(ours[0] - down @ noise @ across.T).max() < 0.01
        return
    scales = [f"{axis}SCALE={1 / shrink}" for axis in "XY"]
    theirs = gdal.Warp(
        "", str(source), format="MEM", outputBounds=extent, width=32, height=32,
        resampleAlg=kernel, warpOptions=[*scales, "SOURCE_EXTRA=60"],
    )  # fmt: skip
    assert np.abs(ours[0] - theirs.ReadAsArray()).max() < 0.01
