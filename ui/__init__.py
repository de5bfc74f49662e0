"""The QGIS interface. It holds no mathematics: everything is asked of ``core``."""
