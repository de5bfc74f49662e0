"""Enforce which part of the package may import what."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: Each library, and the only places that may import it.
ALLOWED = {
    "qgis": ("ui/", "plugin.py"),
    "osgeo": ("core/formats/", "core/warp/"),
    "processing": ("ui/",),
    "PyQt5": (),
    "PyQt6": (),
    "tieline": (),  # imports are relative, because the folder may have any name
}
#: What runs without GDAL, Qt or QGIS being loaded.
FITTING = ("core/models/", "core/adjustment/", "core/quality/", "core/collocation/", "core/fit")


def imports(path: Path, root: Path) -> Iterator[tuple[int, str]]:
    """Each import's line and name. A relative one becomes a path such as ``core/errors``."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name.split(".")[0]) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.lineno, (node.module or "").split(".")[0]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                yield node.lineno, (base / alias.name).relative_to(root).as_posix() + "/"


def violations(root: Path) -> Iterator[str]:
    folders = [path for folder in ("cli", "core", "ui") for path in (root / folder).rglob("*.py")]
    for path in sorted([*root.glob("*.py"), *folders]):
        place = path.relative_to(root).as_posix()
        for line, name in imports(path, root):
            if (
                (name in ALLOWED and not place.startswith(ALLOWED[name]))
                or (place.startswith("core/") and name.startswith(("ui/", "cli/", "plugin/")))
                or (place.startswith("cli/") and name.startswith(("ui/", "plugin/")))
                or (place.startswith(FITTING) and name.startswith(("core/formats/", "core/warp/")))
            ):
                yield f"{place}:{line}: must not import {name}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(sys.argv[1]) if sys.argv[1:] else ROOT)) or None)
