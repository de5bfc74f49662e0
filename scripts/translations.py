"""Bring the Qt translation file up to date with the source, and compile it.

Translate the new entries in Qt Linguist, then run this again. Needs ``lrelease``.
"""

from __future__ import annotations

import ast
import subprocess
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
FILE = ROOT / "resources" / "translations" / "tieline_zh_Hant.ts"


def templates() -> list[str]:
    """The first arguments of ``tr`` in the interface and of ``text`` in the core."""
    files = [
        ROOT / "plugin.py",
        *sorted((ROOT / "ui").rglob("*.py")),
        *sorted((ROOT / "core").rglob("*.py")),
    ]
    calls = (node for path in files for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    found = [
        node.args[0].value
        for node in calls
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("tr", "text")
        and isinstance(node.args[0], ast.Constant)
    ]
    return list(dict.fromkeys(found))


def known() -> dict[str, str]:
    messages = ElementTree.parse(FILE).iter("message") if FILE.exists() else ()
    return {m.findtext("source", ""): m.findtext("translation", "") for m in messages}


def write(translations: dict[str, str]) -> None:
    root = ElementTree.Element("TS", version="2.1", language="zh_TW")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Tieline"
    for template in sorted(templates()):
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = template
        state = {} if translations.get(template) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = translations.get(template)
    ElementTree.indent(root)
    FILE.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(FILE, "utf-8", xml_declaration=True)
    subprocess.run(["lrelease", str(FILE)], check=True)


if __name__ == "__main__":
    write(known())
