"""A file that keeps its format has only its coordinates rewritten, which spares OGR's cost.

What a format's module does not know raises ``NeedsOgrError``.
"""
