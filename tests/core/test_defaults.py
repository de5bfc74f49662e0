"""No function replaces a file unless it is told to."""

import ast

from support import ROOT


def test_overwrite_is_off_wherever_it_has_a_default():
    defaults = {}
    for path in (ROOT / "core").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef):
                own = node.args
                pairs = [
                    *zip(own.args[::-1], own.defaults[::-1]),
                    *zip(own.kwonlyargs, own.kw_defaults),
                ]
                for name, default in pairs:
                    if name.arg == "overwrite" and default:
                        defaults[f"{path.name}: {node.name}"] = ast.literal_eval(default)
    assert len(defaults) > 20 and [name for name, is_on in defaults.items() if is_on] == []
