"""Pair two lists of survey marks by distance and by name, and list what a person must decide."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..control import ControlSet, Feature
from ..errors import InputError
from ..fitting.result import Fit
from ..types import Array

#: Rows of the two lists that may be one mark, each with the reason to doubt it, or none.
Verdicts = dict[tuple[int, int], str]


class Marks(NamedTuple):
    xy: Array
    #: Empty where a mark has no name.
    names: Sequence[str]


class Doubt(NamedTuple):
    """``reason`` is one-to-many, near-name, other-name, too-far or disagrees."""

    reason: str
    id: str
    source_name: str
    target_name: str
    distance: float


@dataclass(frozen=True)
class Pairing:
    #: Sure pairs are control. Those under review are there too, switched off.
    control: ControlSet
    review: tuple[Doubt, ...]


def pair_points(
    source: Marks, target: Marks, start: Fit | None, radius: float, limit: float
) -> Pairing:
    """Marks of one name pair up to ``limit`` apart, and others within ``radius``.

    Both are in target units, after the rough fit ``start``.
    """
    if not 0 < radius <= limit < np.inf:
        raise InputError("The radius must be above 0, and the limit at least as large.")
    moved = source.xy if start is None else start.mapping(source.xy)
    verdicts = _candidates(Marks(moved, source.names), target, radius, limit)
    sure = np.array([pair for pair, reason in verdicts.items() if not reason], int).reshape(-1, 2)
    for i, j in sure[_disagreeing(moved[sure[:, 0]], target.xy[sure[:, 1]])].tolist():
        verdicts[i, j] = "disagrees"
    if not verdicts:
        raise InputError(
            "No marks lie within the radius of each other. Give a rough fit to start from, or a "
            "larger radius."
        )

    features, review, seen = [], [], Counter[str]()
    for (i, j), reason in sorted(verdicts.items()):
        stem = source.names[i].strip() or f"row {i + 1}"
        seen[stem] += 1
        name = stem if seen[stem] == 1 else f"{stem} [{seen[stem]}]"
        role = "off" if reason else "control"
        features.append(Feature(name, (source.xy[i],), (target.xy[j],), role))
        if reason:
            distance = float(np.hypot(*(target.xy[j] - moved[i])))
            review.append(Doubt(reason, name, source.names[i], target.names[j], distance))
    return Pairing(ControlSet(features, start.crs if start else None), tuple(review))


def _candidates(source: Marks, target: Marks, radius: float, limit: float) -> Verdicts:
    source, target = (Marks(xy, list(map(_plain, names))) for xy, names in (source, target))
    verdicts = _by_name(source, target, limit)
    verdicts |= _by_distance(source, target, radius, verdicts)
    in_reach = [pair for pair, reason in verdicts.items() if reason != "too-far"]
    sources, targets = Counter(i for i, _ in in_reach), Counter(j for _, j in in_reach)
    for i, j in in_reach:
        if verdicts[i, j] != "near-name" and max(sources[i], targets[j]) > 1:
            verdicts[i, j] = "one-to-many"
    return verdicts


def _by_name(source: Marks, target: Marks, limit: float) -> Verdicts:
    rows, uses = defaultdict(list), Counter(source.names)
    verdicts: Verdicts = {}
    for j, name in enumerate(target.names):
        rows[name].append(j)
    for i, name in enumerate(source.names):
        namesakes = rows[name] if name else []
        close = [j for j in namesakes if np.hypot(*(target.xy[j] - source.xy[i])) <= limit]
        verdicts |= {(i, j): "" for j in close}
        # Numbers are reused from district to district, so only a unique one is worth a look.
        if not close and len(namesakes) == uses[name] == 1:
            verdicts[i, namesakes[0]] = "too-far"
    return verdicts


def _by_distance(source: Marks, target: Marks, radius: float, named: Verdicts) -> Verdicts:
    """Among the marks that their names have not paired."""
    sure, verdicts = [pair for pair, reason in named.items() if not reason], Verdicts()
    sources, targets = {i for i, _ in sure}, {j for _, j in sure}
    for i, near in enumerate(cKDTree(target.xy).query_ball_point(source.xy, radius)):
        for j in () if i in sources else set(near) - targets:
            names = source.names[i], target.names[j]
            doubt = "near-name" if _near_miss(*names) else "other-name"
            verdicts[i, j] = doubt if all(names) else ""
    return verdicts


def _plain(name: str) -> str:
    """'B.M. 007' and 'bm-7' are one mark, and '1-2' and '12' are two.

    >>> _plain("B.M. 007"), _plain("bm-7"), _plain("1-2")
    ('bm 7', 'bm 7', '1 2')
    """
    name = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0")
    words = re.findall(r"\d+|[^\W\d_]+", name)
    return re.sub(r"(?<=\D) (?=\D)", "", " ".join(word.lstrip("0") or "0" for word in words))


def _near_miss(a: str, b: str) -> bool:
    """One character is wrong, missing or extra, or two have changed places.

    >>> _near_miss("1243", "1234"), _near_miss("124", "1234"), _near_miss("1234", "1567")
    (True, True, False)
    >>> _near_miss(_plain("BM101A"), _plain("BM101")), _near_miss(_plain("1O1"), _plain("101"))
    (True, True)
    """
    a, b = a.replace(" ", ""), b.replace(" ", "")
    if len(a) == len(b):
        differing = sum(x != y for x, y in zip(a, b))
        return differing <= 1 or (differing == 2 and sorted(a) == sorted(b))
    short, long = sorted((a, b), key=len)
    return any(long[:i] + long[i + 1 :] == short for i in range(len(long)))


def _disagreeing(start: Array, end: Array) -> Array:
    """Which vectors stray from the median of their neighbours' far more than is usual."""
    if len(start) < 6:
        return np.zeros(len(start), bool)
    vectors = end - start
    neighbours = cKDTree(start).query(start, min(9, len(start)))[1][:, 1:]
    local = np.median(vectors[neighbours], axis=1)
    stray = np.linalg.norm(vectors - local, axis=1)
    # Where the distortion changes fast, the neighbours differ among themselves too.
    spread = np.median(np.linalg.norm(vectors[neighbours] - local[:, None], axis=2), axis=1)
    return stray > 5 * np.maximum(spread, np.median(stray)) + 1e-9 * np.abs(end).max()
