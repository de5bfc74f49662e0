"""The ids of features that are read from a file."""

from __future__ import annotations

from ...errors import Notice, listed


def unique_ids(names: list[str], file: str, notices: list[Notice]) -> list[str]:
    """Number the features that have no id, and tell repeated ids apart."""
    reserved, seen, ids, repeated = set(names), set(), [], []
    copies: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if name in seen and name:
            repeated.append(name)
        stem = candidate = name or str(number)
        while candidate in seen or (candidate != name and candidate in reserved):
            copies[stem] = copies.get(stem, 1) + 1
            candidate = f"{stem} ({copies[stem]})"
        seen.add(candidate)
        ids.append(candidate)
    if repeated:
        message = (
            f"{file} repeats the ids {listed(dict.fromkeys(repeated))}. The repeats were numbered."
        )
        notices.append(Notice("repeated-id", message))
    return ids
