"""What the panel needs of a raster file: a quick view, its pages, its frame and its ink."""

import numpy as np
import pytest
from osgeo import gdal

from support.files import write_raster
from tieline import ControlSet, Feature, Mask
from tieline.core.sample.drawing import ink
from tieline.core.types import unreported
from tieline.core.warp.raster import pages, viewing
from tieline.core.warp.raster.frames import in_own_frame
from tieline.core.warp.raster.source import Source

ON_THE_MAP = (1000, 2, 0, 5000, 0, -2)


def test_only_a_large_raster_without_overviews_needs_them(tmp_path):
    small, large = (
        str(write_raster(tmp_path / f"{side}.tif", np.zeros((side, side), "u1")))
        for side in (2800, 2900)
    )
    assert [viewing.needs_overviews(path) for path in (small, large)] == [False, True]
    view = str(viewing.plain_view(large, tmp_path / "cache", unreported))
    dataset = gdal.Open(view)
    band = dataset.GetRasterBand(1)
    assert [band.GetOverview(n).XSize for n in range(band.GetOverviewCount())] == [725, 363]
    assert not viewing.needs_overviews(view) and not list(tmp_path.glob("*.ovr"))


def test_a_scan_with_gcps_is_viewed_in_its_pixels(tmp_path):
    plain = str(write_raster(tmp_path / "plain.tif", np.zeros((20, 30), "u1")))
    placed = str(tmp_path / "placed.tif")
    gdal.Translate(placed, plain, options="-gcp 0 0 5 5 -gcp 30 0 9 5 -gcp 0 20 5 1")
    assert [viewing.is_auto_warped(path) for path in (plain, placed)] == [False, True]
    view = gdal.Open(str(viewing.plain_view(placed, tmp_path / "cache")))
    assert view.GetGeoTransform() == (0, 1, 0, 0, 0, -1) and not view.GetGCPCount()


@pytest.mark.parametrize(
    "options, palette, seen",
    [
        ((), None, [1]),
        (("NBITS=1",), None, [255]),
        ((), [(0, 0, 0), (9, 8, 7)], [9, 8, 7, 255]),
    ],
)
def test_a_view_has_values_that_can_be_averaged(options, palette, seen, tmp_path):
    path = str(write_raster(tmp_path / "in.tif", np.ones((4, 4), "u1"), *options, palette=palette))
    view = gdal.Open(str(viewing.plain_view(path, tmp_path / "cache")))
    pixel = view.ReadAsArray(0, 0, 1, 1).ravel().tolist()
    assert pixel[:3] in (seen[:3], seen * 3) and viewing.is_recoloured(path) == (seen != [1])


def test_the_cache_of_views_is_reused_and_stays_small(tmp_path):
    files = [write_raster(tmp_path / f"{n}.tif", np.zeros((2, 2), "u1")) for n in range(12)]
    views = [viewing.plain_view(str(file), tmp_path / "cache") for file in files]
    assert len(set(views)) == 12 and len(list((tmp_path / "cache").iterdir())) < 10
    assert viewing.plain_view(str(files[-1]), tmp_path / "cache") == views[-1]


def test_a_line_snaps_to_the_ink_of_a_georeferenced_scan(tmp_path):
    grey = 255 - 200 * ink(np.array([[(100, 150.3), (300, 150.3)]]), (400, 300))
    scan = Source(write_raster(tmp_path / "in.tif", grey.astype("u1"), transform=ON_THE_MAP))
    drawn = np.array([(1240.0, 4706), (1560, 4694)])
    assert viewing.snap_line(scan, drawn, 16)[:, 1] == pytest.approx(5000 - 300.6, abs=0.2)
    assert viewing.snap_line(scan, np.add(drawn, (0, 200)), 16) is None
    assert viewing.snap_line(scan, np.add(drawn, (9000, 0)), 16) is None


def test_control_in_pixels_is_shown_where_the_raster_is(tmp_path):
    blank = np.zeros((300, 400), "u1")
    scan = Source(write_raster(tmp_path / "in.tif", blank, transform=ON_THE_MAP))
    corners = [(10, -10), (390, -10), (390, -290)]
    features = [Feature(n, [xy], [xy], sigma_source=0.5) for n, xy in enumerate(corners)]
    shown = in_own_frame(scan, ControlSet(features, source_units="pixel", mask=Mask([corners])))
    on_the_map = [[1020, 4980], [1780, 4980], [1780, 4420]]
    assert shown.pairs.source[:, 0].tolist() == on_the_map and shown.source_units == "map"
    assert shown.mask == Mask([on_the_map]) and {f.sigma_source for f in shown} == {1}


def test_each_page_of_a_tiff_is_counted_previewed_and_rendered(tmp_path):
    first = np.stack([np.full((40, 60), level, "u1") for level in (10, 20, 30)])
    second = np.tile(np.array([1000, 1000, 3000, 3000], "u2"), (8, 1))
    path = write_raster(tmp_path / "two.tif", first)
    assert pages.count_pages(path) == pages.count_pages(tmp_path / "none.tif") == 1
    write_raster(path, second, "APPEND_SUBDATASET=YES")
    assert pages.count_pages(path) == 2
    small = pages.thumbnail(path, 1, 20)
    assert small.shape == (14, 20, 3) and (small == (10, 20, 30)).all()
    assert pages.thumbnail(path, 2, 4)[0].tolist() == [[0] * 3, [255] * 3]
    page = pages.render_page(path, None, 2, tmp_path, unreported)
    assert page.name == "two_page2.tif" and (gdal.Open(str(page)).ReadAsArray() == second).all()
    written = page.stat().st_mtime_ns
    assert pages.render_page(path, None, 2, tmp_path, unreported).stat().st_mtime_ns == written
