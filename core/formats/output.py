"""Write aside, then move into place: a failure never damages an input or an earlier output."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Callable, Optional

from ..errors import OutputError
from ..types import PathLike
from .destination import Destination, cannot_write_error, check_output, file_behind

# Left beside a new file, these would be taken for its own and could override its position.
_APPENDED = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_SIBLINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg", ".shp.xml"),
    ".gml": (".gfs",),
}
_PARTIAL = ".partial-"
#: A scratch folder that has not been touched for so many seconds was left by a killed run.
_ABANDONED = 86400
#: Told of the scratch files and their places, just before they move there. It may refuse.
#: A file that was changed in its place is told afterwards, as both.
Watcher = Optional[Callable[[dict[Path, Path]], None]]
_WATCHER: ContextVar[Watcher] = ContextVar("watcher", default=None)


@contextmanager
def before_publishing(watcher: Watcher) -> Iterator[None]:
    """Within this block, tell ``watcher`` of each output just before it moves into place."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


@contextmanager
def scratch_folder(parent: PathLike | None = None, prefix: str = "tieline-") -> Iterator[Path]:
    """Yield a new folder, in ``parent`` or else among the temporary files, and then remove it.

    On Windows, ``tempfile`` tries for ever in a parent that cannot be written, and its folders
    hand their private permissions on to what is moved out of them.
    """
    folder = Path(parent or tempfile.gettempdir(), prefix + uuid.uuid4().hex[:8])
    folder.mkdir(0o777 if parent else 0o700)
    try:
        yield folder
    finally:
        # Windows keeps a file that is still open, and that must not fail the finished work.
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _aside(output: Path) -> Iterator[Path]:
    """Yield a path of the output's name, in a scratch folder on the same disk."""
    prefix = f".{output.name[:100]}{_PARTIAL}"
    try:
        _sweep(output.parent, prefix)
        with scratch_folder(output.parent, prefix) as scratch:
            yield scratch / output.name
    except OSError as error:
        raise cannot_write_error(output, error) from None


@contextmanager
def staged(
    destination: Destination, merge: Callable[[Path, Path], bool] | None = None
) -> Iterator[Path]:
    """Yield a path in a scratch folder. On success, every file there moves to the destination.

    Subfolders of the scratch folder are for temporary files, and are thrown away. If the output
    exists, ``merge`` may add the new file to it instead, and tells whether it did.
    """
    output = destination.path.resolve() if destination.path.is_symlink() else destination.path
    with _aside(output) as new:
        yield new
        if not (merge and destination.overwrite and output.exists() and merge(new, output)):
            _publish(new.parent, output, destination)
        elif watcher := _WATCHER.get():
            watcher({output: output})


@contextmanager
def staged_folder(path: PathLike) -> Iterator[Path]:
    """Yield an empty scratch folder, which on success takes the place of the folder ``path``."""
    output = Path(path).resolve()
    with _aside(output) as new:
        new.mkdir()
        yield new
        with ExitStack() as undo:
            if output.exists():
                old = new.with_name(f"{output.name}.old")
                os.replace(output, old)
                undo.callback(os.replace, old, output)
            os.replace(new, output)
            undo.pop_all()


def write_text(
    path: PathLike, content: str, overwrite: bool, inputs: Iterable[PathLike] = ()
) -> None:
    """Write a UTF-8 file, all or nothing. ``inputs`` are files that must not be replaced."""
    with staged(check_output(path, overwrite, inputs)) as scratch:
        scratch.write_bytes(content.encode("utf-8", "replace"))


def require_space(folder: Path, size: float) -> None:
    """Refuse to start if the folder's disk has fewer than ``size`` bytes free."""
    free = shutil.disk_usage(folder).free
    if size > free:
        raise OutputError(
            f"The output needs about {size / 1e9:.1f} GB and the disk has {free / 1e9:.1f} GB "
            "free. Make room, compress it, or choose a coarser resolution."
        )


def to_disk(file: Path) -> None:
    """Wait until what has been written to the file is on the disk."""
    # Windows may refuse a second handle on a file that is still being written.
    with suppress(PermissionError), open(file, "rb+") as stream:
        os.fsync(stream.fileno())


def _publish(scratch: Path, output: Path, destination: Destination) -> None:
    # The main file goes last, so that whoever sees it also finds its companions.
    files = sorted(filter(Path.is_file, scratch.iterdir()), key=lambda f: f.name == output.name)
    moves = {file: output.with_name(file.name) for file in files}
    # Only now are the companions known, and a file may have appeared during the work.
    for file, place in moves.items():
        check_output(place, destination.overwrite, destination.inputs)
        to_disk(file)
    # A file within another output's scratch folder is only a step on the way.
    watcher = _WATCHER.get()
    if watcher and not any(_PARTIAL in part for part in output.parent.parts):
        watcher(moves)
    stale = _side_files(output)
    # Another format of the same stem may own it, and deleting it needs leave as replacing does.
    if output.with_suffix(".prj") in stale:
        check_output(output.with_suffix(".prj"), destination.overwrite, destination.inputs)
    _replace_all(moves, scratch)
    inputs = [Path(file_behind(name)) for name in destination.inputs]
    kept = [*moves.values(), *filter(Path.exists, inputs)]
    for file in stale:
        if file.exists() and not any(map(file.samefile, kept)):
            file.unlink()


def _side_files(output: Path) -> list[Path]:
    """The names of all the files that GDAL would read with this one."""
    appended = [output.with_name(output.name + ending) for ending in _APPENDED]
    endings = _SIBLINGS.get(output.suffix.lower(), ())
    return appended + [
        output.with_suffix(ending) for ending in (*endings, *map(str.upper, endings))
    ]


def _replace_all(moves: dict[Path, Path], scratch: Path) -> None:
    """All or none: Windows refuses to replace a file that is open, perhaps only the last."""
    with ExitStack() as undo:
        for number, (file, place) in enumerate(moves.items(), 1):
            try:
                if number < len(moves) and place.exists():
                    old = scratch / f"{number}.old"
                    os.replace(place, old)
                    undo.callback(os.replace, old, place)
                os.replace(file, place)
            except PermissionError:
                if not place.exists():
                    raise
                raise OutputError(
                    f"{place} cannot be replaced, and may be open. Remove its layer from QGIS or "
                    "close the program that has it, or choose another name."
                ) from None
            undo.callback(os.replace, place, file)
        undo.pop_all()


def _sweep(folder: Path, prefix: str) -> None:
    """Remove the scratch folders that killed runs left more than a day ago."""
    with suppress(OSError):
        for old in folder.iterdir():
            if old.name.startswith(prefix) and old.is_dir():
                touched = max(file.stat().st_mtime for file in (old, *old.iterdir()))
                if time.time() - touched > _ABANDONED:
                    shutil.rmtree(old)
