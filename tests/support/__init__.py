import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def proj_is_at_least(*release):
    from osgeo import osr

    return (osr.GetPROJVersionMajor(), osr.GetPROJVersionMinor()) >= release


def choose_gdal_exceptions():
    """Switch GDAL's Python exceptions on, as in newer QGIS, if the environment asks for it."""
    if os.environ.get("TIELINE_GDAL_EXCEPTIONS") == "1":
        from osgeo import gdal, ogr, osr

        for module in (gdal, ogr, osr):
            module.UseExceptions()
