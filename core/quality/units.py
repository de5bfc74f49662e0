"""Lengths as people read them: metres on the ground, with feet and pixels beside them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import Figure, text

FOOT = 0.3048


@dataclass(frozen=True)
class Units:
    """Without a CRS there are no metres, and lengths stay in target units."""

    are_metres: bool = False
    with_feet: bool = False
    #: The metres in a typical target unit, and the pixels of the scan in a typical metre.
    scale: float = 1.0
    pixels: float | None = None

    @property
    def name(self) -> str:
        return "m" if self.are_metres else text("target units")

    def plain(self, length: float | None) -> str:
        """A length with its unit and nothing beside it, or a dash if there is none.

        >>> [Units(True).plain(length) for length in (21.237, 0.04567, 1234.5, 56789, 1e-9)]
        ['21.2 m', '0.0457 m', '1230 m', '56.8 km', '0 m']
        """
        if length is None or not math.isfinite(length):
            return "–"
        if not self.are_metres:
            return text("{length} target units", length=rounded(length, 10))
        return Figure(f"{rounded(length / 1000)} km" if length >= 9995 else f"{rounded(length)} m")

    def show(self, length: float | None, pixels: float | None = None) -> str:
        """A length with its feet and its ``pixels``, which by default are the typical ones.

        >>> Units(True, with_feet=True, pixels=0.5).show(21.237)
        '21.2 m (69.7 ft, 10.6 px)'
        """
        if length is None or not math.isfinite(length):
            return "–"
        beside = [f"{rounded(length / FOOT, 3)} ft"] if self.with_feet else []
        if self.pixels:
            beside.append(f"{rounded(length * self.pixels if pixels is None else pixels, 2)} px")
        if not beside:
            return self.plain(length)
        return text(
            "{length} ({beside})", length=self.plain(length), beside=Figure(", ".join(beside))
        )

    def of_target(self, length: float | None) -> str:
        """As ``show``, for a length that is in target units and has no one place."""
        return self.show(length and length * self.scale)


def rounded(value: float, decimals: int = 4) -> Figure:
    """A number to three digits and at most so many decimals, never with an exponent."""
    return Figure(np.format_float_positional(round(float(f"{value:.3g}"), decimals), trim="-"))
