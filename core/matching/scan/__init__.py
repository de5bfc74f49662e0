"""Lay the lines of a reference over the ink of a scan."""
