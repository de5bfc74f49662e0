"""GDAL's options are set for a while, and then are as they were."""

import pytest
from osgeo import gdal

from tieline.core.gdal_access import gdal_options

NAME = "TIELINE_TEST_OPTION"


@pytest.fixture(autouse=True)
def own_value():
    gdal.SetConfigOption(NAME, "own")
    yield
    gdal.SetConfigOption(NAME, None)


def test_nested_options_are_restored_in_turn():
    with gdal_options(**{NAME: "outer"}):
        with gdal_options(**{NAME: "inner"}):
            assert gdal.GetConfigOption(NAME) == "inner"
        assert gdal.GetConfigOption(NAME) == "outer"
    assert gdal.GetConfigOption(NAME) == "own"


@pytest.mark.parametrize("values", [("one", "two"), ("own", "own")])
def test_older_bindings_keep_an_option_until_its_last_user_is_done(values, monkeypatch):
    monkeypatch.delattr(gdal, "SetThreadLocalConfigOption", raising=False)
    first, second = (gdal_options(**{NAME: value, "OGR_SQLITE_CACHE": "9"}) for value in values)
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert [gdal.GetConfigOption(name) for name in (NAME, "OGR_SQLITE_CACHE")] == [values[1], None]
    second.__exit__(None, None, None)
    assert gdal.GetConfigOption(NAME) == "own"
