"""Type names shared by the whole package."""

from __future__ import annotations

import os
from typing import Any, Callable, Union

from numpy.typing import NDArray

Array = NDArray[Any]
XY = tuple[float, float]
#: (x min, y min, x max, y max)
Bounds = tuple[float, float, float, float]
PathLike = Union[str, "os.PathLike[str]"]
#: Told the fraction done. It may raise ``Cancelled`` to stop the work.
Progress = Callable[[float], None]
