"""The built zip, in a clean profile of the real QGIS desktop, driven by mouse and key events."""

from functools import cache

import pytest

import desktop
from support.scenarios import names_in, play, require_passed

FILES = ["main_job.py", "trust.py"]


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    @cache
    def once(file):
        home = tmp_path_factory.mktemp("qgis")
        desktop.make_profile(home)
        return play(home, file)

    return once


@pytest.mark.parametrize("file, name", [(file, name) for file in FILES for name in names_in(file)])
def test_scenario(played, file, name):
    require_passed(played(file), name)


@pytest.mark.parametrize("file", FILES)
def test_qgis_exits_cleanly_afterwards(played, file):
    status, log, _ = played(file)
    assert status == 0 and "Traceback" not in log, log[-4000:]
