"""Quick ways for files that keep their format, which spare OGR's cost for each feature.

OGR writes the empty output, and the module of the format fills it.
"""


class NeedsOgrError(Exception):
    """The file is unusual or damaged. OGR must copy it, or say what is wrong with it."""
