from functools import cache

import pytest

import desktop
from support.scenarios import play


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    @cache
    def once(file):
        home = tmp_path_factory.mktemp("qgis")
        desktop.make_profile(home)
        return play(home, file)

    return once
