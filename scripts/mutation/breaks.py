"""Choose lines of the source, and break each with one of Cosmic Ray's operators."""

from __future__ import annotations

import random
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

#: The slips that people make. The library's other pairs, such as << for +, only raise TypeError.
ARITHMETIC = ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul", "FloorDiv_Mul")
MASKS = ("BitAnd_BitOr", "BitOr_BitAnd")
COMPARISONS = ("Eq_NotEq", "NotEq_Eq", "Lt_GtE", "LtE_Gt", "Gt_LtE", "GtE_Lt")
OPERATORS = [
    get_operator(f"core/{name}")()
    for name in (
        *(f"ReplaceBinaryOperator_{pair}" for pair in ARITHMETIC + MASKS),
        *(f"ReplaceComparisonOperator_{pair}" for pair in COMPARISONS),
        *(f"ReplaceUnaryOperator_Delete_{sign}" for sign in ("USub", "Invert", "Not")),
        "AddNot",
        "NumberReplacer",
        "ReplaceAndWithOr",
        "ReplaceOrWithAnd",
        "ReplaceTrueWithFalse",
        "ReplaceFalseWithTrue",
        "ZeroIterationForLoop",
    )
]
STATEMENTS = ("simple_stmt", "if_stmt", "for_stmt", "while_stmt", "with_stmt")


@dataclass(frozen=True)
class Break:
    """One change to one line of a file."""

    path: str
    line: int
    operator: Any
    #: Which of the operator's possible changes to the file this is, from 0.
    occurrence: int
    #: The text of the first line of its statement, or None if that runs at import.
    statement: str | None

    def applied_to(self, source: str) -> str:
        return mutate_code(source, self.operator, self.occurrence)


def sample(root: Path, paths: list[str], since: str | None, count: int, seed: int) -> list[Break]:
    """One break in each of `count` lines, drawn evenly from the lines that can be broken.

    With `since`, a git revision, only the lines that have changed since then are drawn.
    """
    by_line = defaultdict(list)
    for path in listed_files(root, *paths):
        if not path.endswith(".py"):
            continue
        changed = _changed_lines(root, path, since) if since else None
        if changed == set():
            continue
        for found in _breaks_in(path, (root / path).read_text()):
            if changed is None or found.line in changed:
                by_line[path, found.line].append(found)
    draw = random.Random(seed)
    lines = draw.sample(sorted(by_line), min(count, len(by_line)))
    return [draw.choice(by_line[line]) for line in lines]


def listed_files(root: Path, *paths: str) -> list[str]:
    """The files under `paths` that git has or would add."""
    listing = _git(root, "ls-files", "--cached", "--others", "--exclude-standard", "--", *paths)
    return [path for path in listing.splitlines() if (root / path).exists()]


def _breaks_in(path: str, source: str) -> Iterator[Break]:
    lines = source.splitlines()
    nodes = list(ast_nodes(get_ast(source)))
    for operator in OPERATORS:
        places = [(node, start) for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, (node, (line, _)) in enumerate(places):
            if not _is_declaration(node):
                first = _first_line_of_statement(node, line)
                statement = lines[first - 1].strip() if first else None
                yield Break(path, line, operator, occurrence, statement)


def _is_declaration(node: Any) -> bool:
    """Whether a node is in a type annotation or a decorator, which compute nothing."""
    while node.parent is not None:
        if node.type in ("decorator", "tfpdef", "import_from"):
            return True
        before = node.get_previous_sibling()
        if before == "->" or (before == ":" and node.parent.type == "annassign"):
            return True
        node = node.parent
    return False


def _first_line_of_statement(node: Any, line: int) -> int | None:
    """The line by which coverage knows a node's statement, or None outside a function's body."""
    function = node.search_ancestor("funcdef")
    if function is None or node.start_pos < function.children[-1].start_pos:
        return None
    statement = node if node.type in STATEMENTS else node.search_ancestor(*STATEMENTS)
    return statement.start_pos[0] if statement else line


def _changed_lines(root: Path, path: str, since: str) -> set[int] | None:
    """The numbers of a file's changed lines, or None if git does not have the file yet."""
    if not _git(root, "ls-files", "--", path):
        return None
    difference = _git(root, "diff", "--unified=0", since, "--", path)
    changed: set[int] = set()
    for start, length in re.findall(r"(?m)^@@ \S+ \+(\d+)(?:,(\d+))?", difference):
        changed.update(range(int(start), int(start) + int(length or 1)))
    return changed


def _git(root: Path, *arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=root, text=True)
