"""What Tieline raises and warns of. Every message names a cause and a remedy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


class Text(str):
    """A message that remembers its template, so that an interface can translate it."""

    template: str
    values: dict[str, object]


class Figure(str):
    """Numbers within a message, to which an interface gives the user's decimal mark."""


def text(template: str, **values: object) -> Text:
    """A message from a template, which an interface can translate before it fills it in."""
    message = Text(template.format(**values))
    message.template, message.values = template, values
    return message


def listed(names: Iterable[object], most: int = 8) -> str:
    """Join names for a message, cutting a long list short.

    >>> listed(range(10), most=3)
    '0, 1, 2, … (10)'
    """
    every = [str(name) for name in names]
    return ", ".join(every[:most]) + (f", … ({len(every)})" if len(every) > most else "")


@dataclass(frozen=True)
class Notice:
    """A warning: a stable ``code`` for programs, a message for people, and the ids concerned."""

    code: str
    message: str
    features: tuple[str, ...] = ()


def once_each(*groups: Iterable[Notice]) -> tuple[Notice, ...]:
    """The notices of all groups in order, without repeats."""
    return tuple(dict.fromkeys(notice for group in groups for notice in group))


class TielineError(Exception):
    """Base of everything that Tieline refuses."""


class InputError(TielineError):
    """A file, a value or an option cannot be used."""


class UnsolvableError(TielineError):
    """The control does not determine the model. ``cause`` is a stable code."""

    def __init__(self, message: str, cause: str = "geometry", features: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.cause = cause
        self.features = tuple(str(name) for name in features)


class OutputError(TielineError):
    """A result cannot be written. Whatever was there before is untouched."""


class Cancelled(TielineError):
    """Raise this from a progress callback to stop the work."""


def cancel_message(stop: BaseException) -> str:
    """What to tell someone who stopped a job. A job that keeps part of its work says so itself."""
    return (stop.args[0] if stop.args else "") or text("Cancelled. No file was changed.")
