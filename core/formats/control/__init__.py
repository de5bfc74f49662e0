"""Control files: Tieline's own, and those of other programs."""
