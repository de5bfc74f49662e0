"""What Windows does differently to files, as far as it can be played here."""

import os
import stat
import subprocess
import sys

import pytest

import tieline
from tieline.core.formats.destination import check_output, file_behind
from tieline.core.formats.output import staged, staged_folder


@pytest.mark.parametrize("held", [".shp", ".dbf"])
def test_a_file_that_is_held_open_leaves_all_the_old_parts(held, tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if tmp_path / f"a{held}" in (source, target):
            raise PermissionError(13, "The file is being used by another process")
        real(source, target)

    old = {f"a{ending}": "old" for ending in (".shp", ".shx", ".dbf")}
    for name, content in old.items():
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(os, "replace", replace)
    with (
        pytest.raises(tieline.OutputError, match="may be open"),
        staged(check_output(tmp_path / "a.shp", True)) as new,
    ):
        for name in (*old, "a.prj"):
            new.with_name(name).write_text("new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == old


def test_scratch_folders_are_as_open_as_any_new_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    with (
        staged(check_output(tmp_path / "a.txt", False)) as file,
        staged_folder(tmp_path / "tiles") as folder,
    ):
        modes = {
            stat.S_IMODE(path.stat().st_mode)
            for path in (file.parent, folder.parent, tmp_path / "usual")
        }
    assert len(modes) == 1


@pytest.mark.parametrize("command", ["fit", "conflate", "frame"])
def test_help_is_printed_in_any_code_page(command):
    done = subprocess.run(
        [sys.executable, "-m", "tieline", command, "--help"],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert done.returncode == 0 and b"usage" in done.stdout


@pytest.mark.parametrize(
    "name",
    ["{}", "PDF:2:{}", "GTIFF_DIR:3:{}", 'NETCDF:"{}":depth', "GPKG:{}:scan", "{}|layername=a"],
)
@pytest.mark.parametrize("file", [r"C:\My maps\1925.x", "d:/maps/1925.x", r"\\office\maps\1925.x"])
def test_the_colon_of_a_drive_is_not_taken_for_that_of_a_page_or_a_table(name, file):
    assert file_behind(name.format(file)) == file
