"""The spacing of a graticule, as it is typed."""

import pytest

import tieline
from tieline.core.formats.bounds import read_spacing


@pytest.mark.parametrize("typed", [0, "0", -0.5, "0'"])
def test_a_spacing_that_is_not_above_0_is_refused(typed):
    with pytest.raises(tieline.InputError, match="above 0"):
        read_spacing(typed, 1.0)
