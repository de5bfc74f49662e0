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


#: The functions that take a template, and its place among their arguments.
TEMPLATE_AT = {"tr": 0, "text": 0, "naming": 2}


def templates() -> list[str]:
    """Every template of the interface and of the core."""
    files = [
        ROOT / "plugin.py",
        *sorted((ROOT / "ui").rglob("*.py")),
        *sorted((ROOT / "core").rglob("*.py")),
    ]
    arguments = (
        node.args[TEMPLATE_AT[node.func.id]]
        for path in files
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in TEMPLATE_AT
    )
    return list(dict.fromkeys(a.value for a in arguments if isinstance(a, ast.Constant)))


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
