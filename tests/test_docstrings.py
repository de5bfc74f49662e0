import ast
import doctest
from importlib import import_module

import pytest

from support import ROOT

SOURCES = {
    ".".join(("tieline", *path.relative_to(ROOT).with_suffix("").parts)): path.read_text("utf-8")
    for folder in ("cli", "core", "ui")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
WITH_EXAMPLES = [name.removesuffix(".__init__") for name, code in SOURCES.items() if ">>>" in code]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(name):
    failed, attempted = doctest.testmod(import_module(name))
    assert attempted and not failed


def test_everything_that_other_modules_can_import_has_a_docstring():
    undocumented = [
        f"{name}:{node.name}"
        for name, code in SOURCES.items()
        for node in ast.parse(code).body
        if isinstance(node, ast.FunctionDef)
        and not node.name.startswith("_")
        and not ast.get_docstring(node)
    ]
    assert undocumented == []
