"""Commands still print and write what they did when they were recorded.

Other tests show that results are right. These show that they have not changed unnoticed. After a
change that is meant, run this file with --record, and read the difference in git.

In each file of ``recorded``, a line with ``$`` is a command, and one with ``>`` writes a file whose
rows are parted by ``|``. ``@`` writes a part of the tutorial data. The indented lines are recorded.
Rounding differs between processors, and it decides some figures, such as those of exact control. So
a command after ``~`` is recorded without its files, and one after ``!`` only by its complaints.
"""

import re
import shlex
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pytest
import scipy
from osgeo import gdal

from support import ROOT
from support.digests import NUMBER, digest
from tieline.core.sample import cadastre, scene, series, sheets, write_sample

TRANSCRIPTS = {path.stem: path for path in sorted(Path(__file__).with_name("recorded").glob("*"))}
TUTORIALS = {
    "sample": write_sample,
    "cadastre": lambda folder: cadastre.write_cadastre(folder, False),
    "scene": lambda folder: scene.write_scene(folder, False),
    "series": lambda folder: series.write_series(folder, False),
    "sheets": lambda folder: sheets.write_sheets(folder, folder / "archive", False),
}
#: Other releases of the libraries round and word some things differently.
RECORDED_WITH = ("3.6", "1.24", "1.10")
LIBRARIES = tuple(".".join(m.__version__.split(".")[:2]) for m in (gdal, np, scipy))


def play(steps, cli, folder, places):
    """The steps, each followed by what it printed and by the digests of what it wrote."""

    def scrub(text):
        for name, place in {**places, "$HERE": folder}.items():
            text = text.replace(str(place), name)
        # Several places often gain equally from one more feature.
        return re.sub(r"(?m)^A (point|line) .* would lower", r"A \1 would lower", text)

    def run(command):
        words = shlex.split(command)
        return cli(*(re.sub(r"\$\w+", lambda m: str(places[m[0]]), word) for word in words))

    def stamps():
        files = (file for file in folder.rglob("[!.]*") if file.is_file())
        return {file: (file.stat().st_ino, file.stat().st_mtime_ns) for file in sorted(files)}

    for step in steps:
        yield step
        if step.startswith("> "):
            name, _, rows = step[2:].partition(" ")
            (folder / name).write_text(rows.replace("|", "\n") + "\n", "utf-8")
            continue
        before, lines, mark = stamps(), [], step[:2]
        if mark == "@ ":
            TUTORIALS[step[2:]](folder)
        elif mark in ("$ ", "~ ", "! "):
            status, output, errors = run(step[2:])
            said = scrub(output + errors).splitlines()
            if mark == "! ":
                said = [line for line in said if line.startswith(("warning", "tieline"))]
            lines = [f"status {status}", *said]
        if mark in ("@ ", "$ "):
            written = (file for file, stamp in stamps().items() if stamp != before.get(file))
            lines += [f"{file.relative_to(folder)}: {digest(file, scrub)}" for file in written]
        yield from (f"    {' '.join(line.split())}" for line in lines if line.strip())


def is_same(now, then):
    """Numbers may differ by one in the last digit, or by a thousandth of their size up to 0.01."""
    if NUMBER.sub("", now) != NUMBER.sub("", then):
        return False
    for new, old in zip(NUMBER.findall(now), NUMBER.findall(then)):
        decimals = len(old.partition("e")[0].partition(".")[2])
        last_digit = 1.5 * 10.0 ** (int(old.partition("e")[2] or 0) - decimals) if decimals else 0
        share = 1e-3 * min(abs(float(old)), 10) if decimals else 0
        if abs(float(new) - float(old)) > max(last_digit, share, 1e-9):
            return False
    return True


@pytest.mark.skipif(LIBRARIES != RECORDED_WITH, reason="they were recorded on Debian 12")
@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_the_results_are_those_on_record(name, cli, tmp_path, request, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    recorded, places = TRANSCRIPTS[name].read_text("utf-8"), {"$CASES": ROOT / "tests" / "cases"}
    if "$DATA" in recorded:
        places["$DATA"] = request.getfixturevalue("data")
    if "@ sheets" in recorded:
        (tmp_path / "archive").mkdir()
    steps = [line for line in recorded.splitlines() if not line.startswith("    ")]
    played = play(steps, cli, tmp_path, places)
    if request.config.getoption("record"):
        TRANSCRIPTS[name].write_text("".join(line.rstrip() + "\n" for line in played), "utf-8")
        pytest.skip("recorded anew")
    for now, then in zip_longest(played, recorded.splitlines(), fillvalue=""):
        if not then.startswith("    "):
            step = then
        assert is_same(now.rstrip(), then), f"{step}\nnow: {now}\nwas: {then}"
