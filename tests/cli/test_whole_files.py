"""Files that once did not go through whole, from the command."""

import pytest

import tieline
from support.cases import copy_case
from support.whole_files import CHECKS


class Command:
    def __init__(self, cli):
        self.cli = cli

    def run(self, *arguments):
        return self.cli(*arguments)[2]

    def fit(self, control, model, crs, _layer):
        naming = ["--crs", crs] if crs else []
        said = self.run("fit", control, "--model", model, *naming, "-o", "fit.json", "--overwrite")
        self.fitted = tieline.load_fit("fit.json")
        return said

    def warp(self, source, output, encoding=None):
        naming = ["--encoding", encoding] if encoding else []
        return self.run("warp", "fit.json", source, output, *naming)

    def annotate(self, source, output):
        return self.run("export", "fit.json", output, "--format", "iiif", "--source", source)

    def convert(self, control, output):
        return self.run("convert", control, output)

    def mosaic(self, jobs, output):
        return self.run("batch", jobs, "--mosaic", output, "--workers", 1)

    def frame(self, scan, bounds, crs):
        self.run("frame", scan, "--bounds", *bounds.split(), "--crs", crs, "-o", "frame.csv")
        return tieline.read_control("frame.csv")


@pytest.mark.parametrize("name", CHECKS)
def test_the_case_has_its_right_value(name, cli, tmp_path):
    CHECKS[name](copy_case(name, tmp_path), Command(cli))
