"""Find the neatline and the graticule of a map sheet from its printed bounds."""
