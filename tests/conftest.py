import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from support import choose_gdal_exceptions

choose_gdal_exceptions()
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("TIELINE_TEST_DATA")
    if not folder:
        pytest.skip("TIELINE_TEST_DATA does not name the folder of real test files")
    return Path(folder)


@pytest.fixture
def random():
    return np.random.default_rng(20151)


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    from tieline.core.sample import write_sample

    return write_sample(tmp_path_factory.mktemp("sample"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder, and returns (status, output, errors)."""
    from tieline.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run
