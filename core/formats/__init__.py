"""Reading and writing files. GDAL is imported only by the formats that need it."""
