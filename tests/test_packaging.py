import ast
import configparser
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from osgeo import gdal

import build_plugin
from support import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), text=True, capture_output=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed in a folder with another name."""
    folder = tmp_path_factory.mktemp("checkout") / "any-name"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        run("git", *command, cwd=folder)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_the_sample(route, repository, tmp_path):
    pip, site = [sys.executable, "-m", "pip"], tmp_path / "site"
    offline = ["--no-build-isolation", "--no-deps", "--no-index"]
    package = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(*pip, "wheel", *offline, "-w", tmp_path, repository)
        (package,) = tmp_path.glob("*.whl")
    run(*pip, "install", *offline, "--target", site, package)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in run(
        sys.executable, "-c", "import tieline; print(tieline.__file__)", **there
    )
    for command in (
        "sample sample",
        "fit sample/control.csv -o f.json --layers q.gpkg --report r.html",
        "warp f.json sample/old_sheet.tif out.tif",
    ):
        run(site / "bin/tieline", *command.split(), **there)
    assert gdal.Open(str(tmp_path / "out.tif")).RasterCount == 4
    assert not (site / "tieline/tests").exists()


def test_the_zip_holds_the_plugin_and_the_publishers_details_only(tmp_path):
    with zipfile.ZipFile(
        build_plugin.build(tmp_path / "p.zip", {"author": "Some Agency"})
    ) as archive:
        names = archive.namelist()
        assert "author=Some Agency" in archive.read("tieline/metadata.txt").decode()
    assert {"tieline/LICENSE", "tieline/plugin.py", "tieline/resources/icons/tieline.svg"} <= set(
        names
    )
    assert not [name for name in names if "/tests/" in name or name.endswith(".pyc")]


def test_fitting_needs_neither_gdal_nor_qt(sample):
    code = (
        "import sys; sys.modules.update(osgeo=None, qgis=None, PyQt5=None); import tieline;"
        "print(tieline.fit(tieline.read_control(sys.argv[1])).model)"
    )
    assert run(sys.executable, "-c", code, sample.control) == "affine\n"


def test_the_import_rules_catch_a_breach_and_a_cycle(repository, tmp_path):
    package = shutil.copytree(repository, tmp_path / "tieline")
    (package / "core/models/upward.py").write_text("from ..jobs import common\n")
    for name, other in ("ab", "ba"):
        (package / f"core/formats/tables/{name}.py").write_text(f"from . import {other}\n")
    linter = os.path.join(os.path.dirname(sys.executable), "lint-imports")
    command = [linter, "--no-cache", "--config", package / "pyproject.toml"]
    done = subprocess.run(command, cwd=tmp_path, text=True, capture_output=True)
    assert done.returncode and "tieline.core.models.upward" in done.stdout
    assert "tieline.core.formats.tables" in done.stdout and "no cycles BROKEN" in done.stdout


def test_no_subscript_has_a_bare_assignment_which_python_3_9_cannot_read():
    found = []
    for path in (p for part in ("core", "cli", "ui") for p in (ROOT / part).rglob("*.py")):
        lines = path.read_bytes().splitlines()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Subscript) and isinstance(inner := node.slice, ast.NamedExpr):
                is_bare = not lines[inner.lineno - 1][: inner.col_offset].endswith(b"(")
                found += [path.name] * is_bare
    assert not found


def test_the_metadata_have_what_the_plugin_repository_demands(tmp_path):
    publisher = dict.fromkeys(build_plugin.PUBLISHER, "https://example.org/a%20b")
    with zipfile.ZipFile(path := build_plugin.build(tmp_path / "p.zip", publisher)) as archive:
        (parser := configparser.ConfigParser()).read_string(
            archive.read("tieline/metadata.txt").decode()
        )
        stated = dict(parser["general"])
        assert f"tieline/{stated['icon']}" in archive.namelist()
    assert {"name", "description", "version", "qgisminimumversion", "about"} <= set(stated)
    assert publisher.items() <= stated.items() and "supportsqt6" not in stated
    assert path.stat().st_size < 25e6
