"""Warp rasters tile by tile."""
