"""The two map views, their tool, their markers and the preview."""
