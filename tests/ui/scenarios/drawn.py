"""Each kind of raster, once warped, is drawn by QGIS as its input is."""

import numpy as np
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRasterLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

import tieline
from support.cases import copy_case, on_ground
from support.files import write_raster

BACKGROUND = (255, 0, 255)
#: One step of four bits. Cubic resampling overshoots at edges, which widens QGIS's stretch.
TOLERANCE = 17
#: Six patches by four, of 40 pixels each, and the middle of each as (column, row).
PATCHES = np.kron(np.arange(24).reshape(4, 6), np.ones((40, 40), int))
MIDDLES = np.stack(np.meshgrid(np.arange(20, 240, 40), np.arange(20, 160, 40)), -1).reshape(-1, 2)
CORNERS = np.array([(0, 0), (240, 0), (240, 160), (0, 160)])
FIT = tieline.fit(
    tieline.ControlSet.from_points(CORNERS * (1, -1), on_ground(CORNERS), crs="EPSG:32633"),
    "affine",
)


def drawn(path, xy):
    """The colours in which QGIS draws a file by default: at positions, and in its corner."""
    layer, settings = QgsRasterLayer(str(path)), QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(
        QSize(900, round(900 * layer.extent().height() / layer.extent().width()))
    )
    settings.setExtent(layer.extent())
    settings.setBackgroundColor(QColor(*BACKGROUND))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    pixels = [settings.mapToPixel().transform(x, y) for x, y in xy.tolist()]
    pixels = [(int(p.x()), int(p.y())) for p in pixels] + [(6, 6)]
    colours = np.array([job.renderedImage().pixelColor(*p).getRgb()[:3] for p in pixels])
    return colours[:-1], tuple(colours[-1])


def kinds(f):
    grey, hole = (40 + 7 * PATCHES).astype("u1"), np.where(PATCHES == 9, 0, 255).astype("u1")
    rgb = np.array([grey, 255 - grey, grey // 2])
    colours = [(n, 255 - n, 37 * n % 256) for n in range(256)]
    every = PATCHES.astype("u1")
    every[:2, :128] = np.arange(256).reshape(2, 128)
    yield write_raster(f / "grey.tif", grey)
    yield write_raster(f / "grey_nodata.tif", grey, nodata=47)
    yield write_raster(f / "grey_alpha.png", [grey, hole], driver="PNG")
    yield write_raster(
        f / "white_is_zero.tif", (11 * PATCHES).astype("u1"), "PHOTOMETRIC=MINISWHITE"
    )
    yield write_raster(f / "one_bit.tif", (PATCHES % 2).astype("u1"), "NBITS=1")
    yield write_raster(
        f / "fax.tif", (PATCHES % 2).astype("u1"), "NBITS=1", "PHOTOMETRIC=MINISWHITE"
    )
    yield write_raster(f / "four_bits.tif", (PATCHES % 16).astype("u1"), "NBITS=4")
    yield write_raster(f / "rgb.tif", rgb)
    yield write_raster(f / "rgb.jpg", rgb, driver="JPEG")
    yield write_raster(f / "rgb_nodata.tif", rgb * (hole > 0), nodata=0)
    yield write_raster(f / "rgba.png", [*rgb, hole], driver="PNG")
    yield write_raster(f / "cmyk.tif", [*rgb, grey // 4], "PHOTOMETRIC=CMYK")
    yield write_raster(f / "five_bands.tif", [*rgb, grey, grey], "PHOTOMETRIC=MINISBLACK")
    yield write_raster(f / "palette.tif", PATCHES.astype("u1"), palette=colours[::10])
    yield write_raster(f / "palette_full.png", every, driver="PNG", palette=colours)
    yield write_raster(f / "palette_nodata.tif", every, palette=colours, nodata=9)
    clear = [(*c, 0 if n == 9 else 255) for n, c in enumerate(colours[::10])]
    yield write_raster(f / "palette_clear.png", PATCHES.astype("u1"), driver="PNG", palette=clear)
    yield write_raster(f / "deep_grey.tif", grey.astype("u2") * 200)
    yield write_raster(f / "deep_rgb.tif", rgb.astype("u2") * 200, "PHOTOMETRIC=RGB")
    yield write_raster(f / "deep_rgba.png", np.array([*rgb, hole], "u2") * 257, driver="PNG")
    yield write_raster(
        f / "heights.tif", np.where(hole, grey + 900.0, -9999).astype("i2"), nodata=-9999
    )
    yield write_raster(f / "signed.tif", grey.astype("i2") + 900)
    yield write_raster(f / "unsigned.tif", grey.astype("u2") + 900)
    yield write_raster(f / "floats.tif", np.where(hole, grey / 7, np.nan).astype("f4"))
    case = copy_case("palette", f)
    yield from (case / "palette.png", case / "bilevel.tif")


def test_qgis_draws_each_kind_of_warped_raster_like_its_input(desk):
    (f := desk.folder / "kinds").mkdir()
    faults = []
    for source in kinds(f):
        meant, _ = drawn(source, MIDDLES * (1, -1))
        assert len(np.unique(meant, axis=0)) > 1 or "palette" in str(source.parent), source
        if source.stem == "white_is_zero":  # QGIS draws this input as a negative, against TIFF.
            meant = 255 - 11 * np.arange(24)[:, None]
        for n, options in enumerate(
            [{"cog": False}, {"resampling": "bilinear"}, {"cog": True}, {}]
        ):
            output = f / f"{source.name}.{n}{'.tif' if options else '.vrt'}"
            tieline.warp_raster(FIT, source, output, **options)
            found, corner = drawn(output, on_ground(MIDDLES))
            # A VRT is the file itself, turned, and QGIS alone decides what lies around it.
            if (miss := np.abs(found - meant).max()) > TOLERANCE or (
                options and corner != BACKGROUND
            ):
                faults.append(f"{output.name}: off by {miss}, corner {corner}")
    assert not faults, "; ".join(faults)
