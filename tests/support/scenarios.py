"""Run the files of ``tests/ui/scenarios`` in the QGIS desktop, and report each function."""

import json
import re

import pytest

import desktop
from support import ROOT

FOLDER = ROOT / "tests" / "ui" / "scenarios"


def names_in(file):
    return re.findall(r"^def (test_\w+)", (FOLDER / file).read_text("utf-8"), re.MULTILINE)


def play(home, file, names=None, **options):
    """Start QGIS once. Returns its exit status, its log and each scenario's failure text."""
    results = home / "results.json"
    results.unlink(missing_ok=True)
    status, log = desktop.run(
        home,
        ROOT / "tests" / "support" / "inside_qgis.py",
        TIELINE_TESTS=str(ROOT / "tests"),
        TIELINE_SCENARIOS=str(FOLDER / file),
        TIELINE_NAMES=" ".join(names or names_in(file)),
        **options,
    )
    return status, log, json.loads(results.read_text()) if results.exists() else {}


def checks_of(files):
    """The two tests of some files: that each scenario passes, and that QGIS then exits cleanly."""

    @pytest.mark.parametrize("file, name", [(f, name) for f in files for name in names_in(f)])
    def test_scenario(played, file, name):
        require_passed(played(file), name)

    @pytest.mark.parametrize("file", files)
    def test_qgis_exits_cleanly_afterwards(played, file):
        status, log, _ = played(file)
        assert status == 0 and "Traceback" not in log, log[-4000:]

    return test_scenario, test_qgis_exits_cleanly_afterwards


def require_passed(played, name):
    _, log, results = played
    result = results.get(name, f"QGIS ended before this scenario did:\n{log[-4000:]}")
    if result.startswith("skipped: "):
        pytest.skip(result.removeprefix("skipped: "))
    if result:
        pytest.fail(result, pytrace=False)
