"""Decide where a scan lies near a rough overlay, or that nothing convincing lies there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...geometry import widened
from ...types import Array, Progress
from .agreement import Witnesses, lead
from .overlay import Overlay, climb, within
from .strokes import Strokes
from .sweep import sweep

#: So many of the sweep's peaks are climbed, and the best few of those are polished.
PEAKS, POLISHED = 10, 3
#: Overlays that differ by more working pixels than this are different places.
APART = 12
#: A bend is followed if it leads by so many standard errors. Some gain always comes by chance.
WORTH_BENDING = {"poly2": 1.5, "poly3": 2.5}
_ROUGH = ((4, "similarity"), (4, "affine"), (2, "affine"))
_RESTARTS = (
    ((8, "similarity"), (4, "similarity"), (4, "affine"), (2, "affine")),
    ((6, "affine"), (4, "affine"), (3, "affine")),
)


@dataclass(frozen=True, eq=False)
class Place:
    overlay: Overlay
    testimony: Array

    @property
    def score(self) -> float:
        return float(self.testimony.sum())


class Scan:
    """A scan's ink, and the reference's ``segments`` (n, end, xy) that are laid over it."""

    def __init__(self, strokes: Strokes, witnesses: Witnesses, segments: Array) -> None:
        self.strokes, self.witnesses, self.segments = strokes, witnesses, segments

    def near(self, overlay: Overlay, margin: float) -> Scan:
        """The same with only the reference on the sheet and within this share of it round it."""
        window = overlay.window(widened(self.strokes.bounds, margin))
        return Scan(self.strokes, self.witnesses, within(self.segments, window))

    def climbed(self, overlay: Overlay, stages: Iterable[tuple[int, str]] = _ROUGH) -> Place:
        overlay = climb(self.strokes, self.segments, overlay, stages)
        return Place(overlay, self.witnesses.testimony(self.segments, overlay))

    def polished(self, place: Place) -> Place:
        """A climb can stop with half of the sheet on its lines, so it is tried in other ways."""
        for stages in _RESTARTS:
            place = max(place, self.climbed(place.overlay, stages), key=lambda p: p.score)
        return place

    def distinct(self, places: Iterable[Place]) -> list[Place]:
        """The best at each different place, best first."""
        kept: list[Place] = []
        for place in sorted(places, key=lambda place: -place.score):
            if not any(self.is_same(better, place.overlay) for better in kept):
                kept.append(place)
        return kept

    def is_same(self, place: Place, overlay: Overlay, within: float = APART) -> bool:
        telling = self.witnesses.runs[np.argsort(-place.testimony)[:40]].mean(axis=1)
        return place.overlay.apart(overlay, telling) < within

    def places_round(self, overlay: Overlay, progress: Progress, peaks: int = PEAKS) -> list[Place]:
        """The different places that a sweep finds, best first."""
        places = []
        for number, rough in enumerate(sweep(self.strokes, self.segments, overlay, peaks)):
            progress(number / peaks)
            places.append(self.climbed(rough))
        places = self.distinct(places)
        hopeful = [p for p in places[:POLISHED] if p.score > places[0].score / 2]
        return self.distinct([*map(self.polished, hopeful), *places[len(hopeful) :]])

    def bent(self, place: Place) -> Overlay:
        """The overlay that follows the paper's distortion too, as far as the ink bears that out."""
        for model, least in WORTH_BENDING.items():
            trials = [
                self.climbed(place.overlay, [(step, model) for step in steps])
                for steps in ((6, 4, 3, 2), (4, 3, 2, 2))
            ]
            trial = max(trials, key=lambda trial: trial.score)
            if lead(trial.testimony, place.testimony) > least:
                place = trial
        return place.overlay
