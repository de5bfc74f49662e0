import os
import re
import shutil
import subprocess
import sys

import pytest

import tieline
from support import ROOT
from tieline.cli import parser

PAGES = {path.name: path.read_text("utf-8") for path in sorted((ROOT / "docs").glob("*.md"))}
RUNNERS = {"console": ["bash", "-ec"], "python": [sys.executable, "-c"]}


def snippets(page):
    return re.findall(r"```(console|python)\n(.*?)```", PAGES[page], re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)])
def test_the_snippets_run_in_the_samples_folder(page, sample, tmp_path):
    shutil.copytree(sample.scan.parent, tmp_path, dirs_exist_ok=True)
    tieline.save_fit(
        tieline.fit(tieline.read_control(sample.control), "poly2"), tmp_path / "fit.json"
    )
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    for language, code in snippets(page):
        done = subprocess.run(
            [*RUNNERS[language], code],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, code + done.stderr


def test_every_public_name_and_command_is_documented():
    assert all(
        getattr(tieline, name) and f"`{name}`" in PAGES["api.md"] for name in tieline.__all__
    )
    commands = re.findall(r"^    (\w+) ", parser().format_help(), re.MULTILINE)
    assert len(commands) > 10 and all(f"`{name}" in PAGES["commands.md"] for name in commands)


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
