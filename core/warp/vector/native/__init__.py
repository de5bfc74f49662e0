"""A file that keeps its format has only its coordinates rewritten, which spares OGR's cost.

Only flat lines and polygons come this way. Anything else raises ``NeedsOgrError``.
"""
