"""Choose one of the several maps, sheets or layers that a file may hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from ..errors import InputError, listed

T = TypeVar("T")


class PartError(InputError):
    """The file holds several sets of control. ``names`` lets an interface ask which."""

    def __init__(self, message: str, names: Sequence[str]) -> None:
        super().__init__(message)
        self.names = list(names)


def choose_part(parts: Sequence[tuple[str, T]], chosen: str | None, name: str, what: str) -> T:
    """One of a file's maps, sheets or layers, by its name or its number from 1."""
    names = [label for label, _ in parts]
    if not parts:
        raise InputError(f"{name} holds no control. Check that it is the right file.")
    if chosen is None and len(parts) == 1:
        return parts[0][1]
    if chosen in names:
        return parts[names.index(chosen)][1]
    if chosen and chosen.isdecimal() and 1 <= int(chosen) <= len(parts):
        return parts[int(chosen) - 1][1]
    offered = listed(f"{number} ({label})" for number, label in enumerate(names, 1))
    raise PartError(f"{name} holds the {what} {offered}. Choose one with --part.", names)
