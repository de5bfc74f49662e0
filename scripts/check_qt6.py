"""Find spellings that work on Qt 5 only. Needs QGIS, whose classes tell which names are enums."""

from __future__ import annotations

import ast
import enum
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GONE = {
    "exec_", "print_", "QVariant", "QRegExp", "QDesktopWidget", "QMatrix", "qApp", "MidButton",
    "toTime_t", "setMargin", "delta", "globalPos", "localPos", "qRegisterResourceData",
}  # fmt: skip
MOVED = {"QAction", "QActionGroup", "QShortcut", "QUndoStack", "QUndoCommand"}


def _is_unscoped(owner: object, name: str) -> bool:
    """True for ``Qt.AlignLeft``, and false for ``Qt.AlignmentFlag.AlignLeft``."""
    value = getattr(owner, name, None)
    is_member = isinstance(value, enum.Enum) or (
        isinstance(value, int) and type(value) not in (int, bool)
    )
    return isinstance(owner, type) and is_member and not isinstance(value, owner)


def findings(path: Path) -> Iterator[str]:
    tree, known = ast.parse(path.read_text("utf-8")), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            for alias in node.names:
                known[alias.asname or alias.name] = getattr(
                    import_module(node.module), alias.name, None
                )
                if alias.name in GONE or (
                    alias.name in MOVED and node.module.endswith("QtWidgets")
                ):
                    yield f"{path}:{node.lineno}: {alias.name} is not there in Qt 6"
    for node in ast.walk(tree):
        if not isinstance(node, ast.Attribute):
            continue
        if node.attr in GONE:
            yield f"{path}:{node.lineno}: {node.attr} is not there in Qt 6"
        elif isinstance(node.value, ast.Name) and _is_unscoped(known.get(node.value.id), node.attr):
            yield f"{path}:{node.lineno}: {node.value.id}.{node.attr} needs its enum's name"


if __name__ == "__main__":
    # compat.py is the one place that may know both spellings.
    files = [ROOT / "plugin.py", *(p for p in (ROOT / "ui").rglob("*.py") if p.name != "compat.py")]
    sys.exit("\n".join(line for path in files for line in findings(path)) or None)
