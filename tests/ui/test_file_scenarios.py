"""The scenarios that read and write most kinds of file. CI repeats them with GDAL's exceptions."""

from support.scenarios import checks_of

FILES = [
    "main_job.py",
    "applying.py",
    "importing.py",
    "satellite.py",
    "front_ends.py",
    "cases.py",
    "whole_files.py",
    "drawn.py",
]
test_scenario, test_qgis_exits_cleanly_afterwards = checks_of(FILES)
