"""A hidden file beside each output: what it was made from, and which files are the batch's own."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import OutputError
from ..formats.output import before_publishing, write_text
from ..formats.text import checksum
from ..types import PathLike

FORMAT_VERSION = 1
#: Size, time of the last change, and SHA-256.
Stamp = list[Any]


def stamp_of(path: PathLike) -> Stamp:
    """A file's size, its time of last change in nanoseconds, and its SHA-256."""
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns, checksum(path)]


class Record:
    """Files are named from its own folder, so an archive stays current when it is moved."""

    def __init__(self, output: PathLike) -> None:
        self.folder = Path(output).parent
        self.path = self.folder / f".{Path(output).name}.tieline"
        #: The files that the batch wrote: each as it was last written, and the time before.
        self.own: dict[str, list[Stamp]] = {}
        #: Of the last run, if it finished: ``recipe``, ``read``, ``written`` and ``figures``.
        self.finished: dict[str, Any] = {}
        self._written: dict[str, Stamp] = {}
        self._refreshed = False
        # A record that cannot be read vouches for nothing.
        with suppress(OSError, ValueError, LookupError, TypeError):
            saved = json.loads(self.path.read_text("utf-8"))
            if saved["format_version"] == FORMAT_VERSION:
                self.own, self.finished = dict(saved["own"]), dict(saved["finished"])

    def name(self, path: PathLike) -> str:
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # On Windows there is no relative path to another drive.
            return os.fspath(path)

    def _matches(self, name: str, stamp: Stamp) -> bool:
        """The content is read only if the time differs, as it does after a copy."""
        size, time, digest = stamp
        try:
            status = os.stat(self.folder / name)
            if status.st_size != size:
                return False
            if status.st_mtime_ns == time:
                return True
            if checksum(self.folder / name) != digest:
                return False
        except OSError:
            return False
        stamp[1] = status.st_mtime_ns  # The next run need not read it again.
        self._refreshed = True
        return True

    def is_current(self, recipe: dict[str, Any], read: Iterable[PathLike]) -> bool:
        """Whether the last run had this version and these options, and no file has changed."""
        known = self.finished
        current = (
            known.get("recipe") == recipe
            and set(known["read"]) == set(map(self.name, read))
            and all(self._matches(*item) for item in (known["read"] | known["written"]).items())
        )
        if current and self._refreshed:
            self.own |= {name: [stamp] for name, stamp in known["written"].items()}
            with suppress(OutputError):
                self._save()
        return current

    def wrote(self, path: PathLike) -> bool:
        """Whether the finished run made this file."""
        return self.name(path) in self.finished["written"]

    def require_own(self, path: PathLike) -> None:
        """Refuse to replace a file unless it is just as the batch left it."""
        name = self.name(path)
        if os.path.exists(path) and not any(self._matches(name, s) for s in self.own.get(name, ())):
            how = "has changed since the batch wrote it" if name in self.own else "already exists"
            raise OutputError(f"{path} {how}. Delete or move it, or use --overwrite.")

    @contextmanager
    def keeping(self, overwrite: bool) -> Iterator[None]:
        """Note each file before it moves into place, so that no kill leaves one unaccounted for."""

        def note(moves: dict[Path, Path]) -> None:
            for file, path in moves.items():
                if not overwrite and file != path:
                    self.require_own(path)
                name = self.name(path)
                earlier = [s for s in self.own.get(name, ()) if self._matches(name, s)]
                self._written[name] = stamp_of(file)
                self.own[name] = [self._written[name], *earlier[:1]]
            self.finished = {}
            self._save()

        with before_publishing(note):
            yield

    def stamps(self, paths: Iterable[PathLike]) -> dict[str, Stamp]:
        return {self.name(path): stamp_of(path) for path in paths}

    def finish(
        self, recipe: dict[str, Any], read: dict[str, Stamp], figures: dict[str, Any]
    ) -> None:
        self.finished = {"recipe": recipe, "read": read, "written": self._written}
        self.finished["figures"] = figures
        self._save()

    def _save(self) -> None:
        saved = {"format_version": FORMAT_VERSION, "own": self.own, "finished": self.finished}
        with before_publishing(None):
            write_text(self.path, json.dumps(saved), overwrite=True)
