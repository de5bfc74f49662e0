"""What Tieline raises and warns of. Every message names a cause and a remedy."""

from __future__ import annotations

import errno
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


def naming(ids: Iterable[object], code: str, template: str, **values: object) -> list[Notice]:
    """A warning whose ``template`` lists some features as ``{ids}``, or none if there are none."""
    names = tuple(dict.fromkeys(map(str, ids)))
    return [Notice(code, text(template, ids=listed(names), **values), names)] if names else []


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


DISK_IS_FULL = "The disk is full: make room, or choose a folder on another one."
_NOT_ALLOWED = "Check the permissions, and that no other program has it open."
_SYSTEM_REMEDIES = {
    errno.ENOSPC: DISK_IS_FULL,
    errno.EDQUOT: DISK_IS_FULL,
    errno.EFBIG: "This disk allows no file of that size: choose a folder on another one.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.ENOENT: "Check the name and the folder.",
    errno.EROFS: "Choose a folder on another disk.",
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
}


def system_remedy(error: OSError) -> str:
    """What to do about an error of the operating system."""
    return _SYSTEM_REMEDIES.get(error.errno or 0, "Check the name, and that its disk is there.")


def failure_message(error: Exception) -> str:
    """One line for whatever stopped a job, so that no front end shows a traceback."""
    if isinstance(error, TielineError):
        return error.args[0] if error.args else ""
    if isinstance(error, OSError):
        return f"{error}. {system_remedy(error)}"
    if isinstance(error, MemoryError):
        return text("Out of memory. Use less control, fewer workers or a coarser resolution.")
    return text(
        "Tieline has a fault of its own ({error}). Please report it, with the input.",
        error=repr(error),
    )


def cancel_message(stop: BaseException) -> str:
    """What to tell someone who stopped a job. A job that keeps part of its work says so itself."""
    return (stop.args[0] if stop.args else "") or text("Cancelled. No file was changed.")
