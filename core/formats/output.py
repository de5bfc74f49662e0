"""Write aside, then move into place: a failure never damages an input or an earlier output."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Callable, Optional

from ..errors import OutputError
from ..types import PathLike

# Left beside a new file, these would be taken for its own and could override its position.
_APPENDED = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_SIBLINGS = {".shp": (".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg"), ".gml": (".gfs",)}
#: Told of the scratch files and their places, just before they move there. It may refuse.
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


def check_output(path: PathLike, overwrite: bool, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse a path that must not or cannot be written."""
    output = Path(path)
    try:
        exists = output.exists()
    except OSError as error:
        raise _failed(output, error) from None
    if exists:
        if any(os.path.exists(other) and output.samefile(other) for other in inputs):
            raise OutputError(f"{output} is also an input. Choose another name for the output.")
        if not output.is_file():
            raise OutputError(f"{output} is a folder or a device. Give the name of a file.")
        if not overwrite:
            raise OutputError(f"{output} already exists. Choose another name, or use --overwrite.")
    if not output.absolute().parent.is_dir():
        raise OutputError(f"The folder {output.parent} does not exist. Create it first.")
    return output


def check_outputs(
    paths: Iterable[PathLike | None], overwrite: bool, inputs: list[PathLike]
) -> None:
    """Check every output of a job before any is written."""
    outputs = [check_output(path, overwrite, inputs).resolve() for path in paths if path]
    if len(set(outputs)) < len(outputs):
        raise OutputError("Two outputs have the same name. Give each its own.")


@contextmanager
def staged(path: PathLike, overwrite: bool, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a path in a scratch folder. On success, every file there moves beside ``path``.

    Subfolders of the scratch folder are for temporary files, and are thrown away.
    """
    inputs = list(inputs)
    output = check_output(path, overwrite, inputs)
    if output.is_symlink():
        output = output.resolve()
    prefix = f".{output.name[:100]}.partial-"
    try:
        _sweep(output.parent, prefix)
        with tempfile.TemporaryDirectory(prefix=prefix, dir=output.parent) as scratch:
            yield Path(scratch, output.name)
            _publish(Path(scratch), output, overwrite, inputs)
    except OSError as error:
        raise _failed(output, error) from None


def write_text(
    path: PathLike, content: str, overwrite: bool, inputs: Iterable[PathLike] = ()
) -> None:
    """Write a UTF-8 file, all or nothing. ``inputs`` are files that must not be replaced."""
    with staged(path, overwrite, inputs) as scratch:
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


def _publish(scratch: Path, output: Path, overwrite: bool, inputs: list[PathLike]) -> None:
    # The main file goes last, so that whoever sees it also finds its companions.
    files = sorted(
        (f for f in scratch.iterdir() if f.is_file()), key=lambda f: f.name == output.name
    )
    for file in files:
        check_output(output.with_name(file.name), overwrite, inputs)
        to_disk(file)
    if watcher := _WATCHER.get():
        watcher({file: output.with_name(file.name) for file in files})
    stale = [output.with_name(output.name + ending) for ending in _APPENDED]
    stale += [output.with_suffix(ending) for ending in _SIBLINGS.get(output.suffix.lower(), ())]
    stale = [file for file in stale if not (scratch / file.name).exists()]
    for file in files:
        os.replace(file, output.with_name(file.name))
    for file in stale:
        if file.exists() and not any(Path(other).resolve() == file.resolve() for other in inputs):
            file.unlink()


def _sweep(folder: Path, prefix: str) -> None:
    """Remove the scratch folders that killed runs left more than a day ago."""
    with suppress(OSError):
        for old in folder.iterdir():
            if old.name.startswith(prefix) and old.is_dir():
                touched = max(file.stat().st_mtime for file in (old, *old.iterdir()))
                if time.time() - touched > 86400:
                    shutil.rmtree(old)


def _failed(output: Path, error: OSError) -> OutputError:
    return OutputError(
        f"Cannot write {output}: {error.strerror or error}. Check the free space and the "
        "permissions, and that no other program has it open."
    )
