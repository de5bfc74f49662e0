"""A sensor with the corrections that control has given it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..collocation.kernels import Kernel
from ..errors import InputError
from ..geometry import Frame
from ..types import Array
from .pushbroom import Pushbroom
from .rpc import Rpc
from .sensor import Sensor


def build_sensor(description: dict[str, Any]) -> Sensor:
    """The sensor model that a scene's JSON describes."""
    return Rpc(description) if "rpc" in description else Pushbroom(description)


@dataclass(frozen=True)
class Scheme:
    """Which corrections are estimated. A degree of −1 leaves that one out."""

    method: str
    position: int = -1
    attitude: int = -1

    @classmethod
    def choose(cls, method: str, count: int) -> Scheme:
        """The degrees follow the number of control features."""
        if method == "orbit":
            return cls(method, min(2, (count - 1) // 2))
        if method != "bundle":
            return cls(method)
        return cls(method, 2, 3) if count >= 11 else cls(method, 1, 2 if count >= 9 else 1)

    def parameters(self) -> list[tuple[str, str, float]]:
        """Each one's name, unit and prior standard deviation."""
        if self.method in ("shift", "image-affine"):
            terms = ("0",) if self.method == "shift" else ("0", "_column", "_row")
            return [(axis + term, "px", np.inf) for term in terms for axis in ("column", "row")]
        # Alone, the position must also take up the attitude's errors. Its prior then only
        # settles the range, which one image cannot tell.
        metres, fall = (200.0, 0.1) if self.method == "bundle" else (2000.0, 0.3)
        found = [
            (f"{a}{d}", "m", metres * fall**d)
            for d in range(self.position + 1)
            for a in ("along", "across", "up")
        ]
        found += [
            (f"{a}{d}", "mrad", 1.745 * (0.1 if d else 1) * 0.5 ** max(d - 1, 0))
            for d in range(self.attitude + 1)
            for a in ("about_x", "about_y", "about_z")
        ]
        return [*found, ("detector_scale", "‰", 1.0)] if self.method == "bundle" else found


@dataclass(eq=False)
class Oriented(Sensor):
    raw: Sensor
    scheme: Scheme
    #: Centred on the control, in pixels.
    frame: Frame
    values: Array
    #: Least-squares filtering: the control's pixels, each one's weights, and the range.
    sites: Array = field(default_factory=lambda: np.empty((0, 2)))
    weights: Array = field(default_factory=lambda: np.empty((0, 2)))
    reach: float = 1.0

    def __post_init__(self) -> None:
        self.description, self._base = self.raw.description, self.raw
        if self.scheme.position >= 0:
            if not isinstance(self.raw, Pushbroom):
                raise InputError(
                    f"An RPC has no orbit for the {self.scheme.method} method. Choose shift or "
                    "image-affine."
                )
            split, bundle = 3 * (self.scheme.position + 1), self.scheme.attitude >= 0
            turned = self.values[split:-1].reshape(-1, 3) / 1000 if bundle else np.zeros((1, 3))
            moved, stretch = self.values[:split].reshape(-1, 3), bundle * self.values[-1] / 1000
            self._base = self.raw.corrected(moved, turned, stretch, self.frame.centre[1])

    def _in_image(self, pixels: Array) -> Array:
        shift = np.zeros_like(pixels)
        if self.scheme.position < 0:
            shift += self.values[:2]
            if len(self.values) > 2:
                shift += self.frame.reduce(pixels) @ self.values[2:].reshape(2, 2)
        if len(self.sites):
            shift += Kernel("gaussian", self.reach, 1.0).between(pixels, self.sites) @ self.weights
        return shift

    def project(self, lonlat: Array, height: Array) -> Array:
        pixels = self._base.project(lonlat, height)
        return pixels + self._in_image(pixels)

    def locate(self, pixels: Array, height: Array) -> Array:
        before = pixels
        for _ in range(8):  # The correction changes by far less than a pixel per pixel.
            before = pixels - self._in_image(before)
        return self._base.locate(before, height)

    def to_dict(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).tolist() for name in ("values", "sites", "weights")}
        return {
            "scene": self.description,
            "scheme": vars(self.scheme),
            "frame": vars(self.frame),
            "reach": self.reach,
            **arrays,
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Oriented:
        frame = Frame(tuple(saved["frame"]["centre"]), saved["frame"]["scale"])
        sites, weights = (
            np.array(saved[name], float).reshape(-1, 2) for name in ("sites", "weights")
        )
        raw, scheme = build_sensor(saved["scene"]), Scheme(**saved["scheme"])
        values = np.array(saved["values"], float)
        return cls(raw, scheme, frame, values, sites, weights, saved["reach"])
