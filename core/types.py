"""Type names shared by the whole package, and the stages of progress."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Callable, Union

if TYPE_CHECKING:  # NumPy has these names only from 1.21 on.
    from numpy.typing import ArrayLike as ArrayLike, NDArray

    Array = NDArray[Any]
else:
    Array = ArrayLike = Any
XY = tuple[float, float]
#: (x min, y min, x max, y max)
Bounds = tuple[float, float, float, float]
PathLike = Union[str, "os.PathLike[str]"]
#: Told the fraction done. It may raise ``Cancelled`` to stop the work.
Progress = Callable[[float], None]


def unreported(_done: float) -> None:
    """The progress of work that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress within one stage of the work."""
    return lambda done: progress(start + (end - start) * done)
