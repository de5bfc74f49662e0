"""Apply a mapping to rasters and vector layers, through GDAL."""
