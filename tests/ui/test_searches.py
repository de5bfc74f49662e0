"""The scenarios that take longest. In a file of their own, they run beside the others."""

import pytest

from support.scenarios import require_clean_exit, require_passed, scenarios_in

FILES = ["newcomer.py", "conflating.py"]


@pytest.mark.parametrize("file, name", scenarios_in(FILES))
def test_scenario(played, file, name):
    require_passed(played(file), name)


@pytest.mark.parametrize("file", FILES)
def test_qgis_exits_cleanly_afterwards(played, file):
    require_clean_exit(played(file))
