import csv
import json
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import tieline
from support.files import read_raster, read_vector, write_vector


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.words = set(), set(), []
        self.feed(content)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.words.append(data)


def test_the_report_is_self_contained_and_keeps_names_as_text(cli, sample):
    first, *rest = tieline.read_control(sample.control)
    name, file = "<script>alert(1)</script>", "<img src=x onerror=y>.csv"
    tieline.write_control(
        tieline.ControlSet([replace(first, id=name, target=[np.add(first.target[0], 5)]), *rest]),
        file,
    )
    assert cli("fit", file, "--model", "poly2", "--report", "r.html")[0] == 0
    page = Page(Path("r.html").read_text("utf-8"))
    assert {name, file, "⚠ suspect", "Correlations", "Formulas", "U20"} <= set(page.words)
    assert "svg" in page.tags and not page.tags & {"script", "img", "link"}
    assert not page.attributes & {"src", "href", "onerror"}


def test_a_report_that_cannot_show_the_sheet_says_so(cli, sample):
    Path("cut.tif").write_bytes(sample.scan.read_bytes()[: sample.scan.stat().st_size // 2])
    status, _, errors = cli("fit", sample.control, "--source", "cut.tif", "--report", "r.html")
    assert status == 0 and "The report does not show the sheet" in errors


def test_the_error_raster_and_the_grid_agree_with_the_fit(cli, sample):
    outputs = [
        "-o",
        "f.json",
        "--error-raster",
        "e.tif",
        "--layers",
        "q.gpkg",
        "--confidence",
        0.95,
    ]
    assert cli("fit", sample.control, "--model", "poly2", "--source", sample.scan, *outputs)[0] == 0
    fit, (values, valid, centres) = tieline.load_fit("f.json"), read_raster("e.tif")
    assert fit.area == (0, -1500, 2000, 0) and 0.7 < valid.mean() < 0.9
    covariance = fit.mapping.covariance(fit.mapping.inverse(centres[valid]))
    assert values[0, valid] == pytest.approx(np.sqrt(np.einsum("nii->n", covariance)), rel=1e-5)
    ellipses = read_vector("q.gpkg", "precision")
    _, ring, figures = ellipses[0]
    true_area = np.pi * figures["semi_major"] * figures["semi_minor"]
    assert len(ellipses) == 80 and ring.Area() == pytest.approx(
        true_area * figures["exaggeration"] ** 2, rel=0.01
    )
    assert len(read_vector("q.gpkg", "next_point")) == len(read_vector("q.gpkg", "next_line")) == 1


def test_compare_recommends_the_samples_true_model(cli, sample):
    assert json.loads(cli("compare", sample.control, "--json")[1])["choice"] == "poly2"
    assert cli("compare", sample.control)[1].splitlines()[1].startswith("poly2")


def test_plane_reads_a_table_or_a_layer(cli):
    corners = [(0, 0, 1), (9, 0, 1), (9, 9, 1), (0, 9, 1.4)]
    Path("p.csv").write_text("x,y,z,name\n" + "".join(f"{x},{y},{z},a\n" for x, y, z in corners))
    write_vector("p.gpkg", {"p": [f"POINT Z ({x} {y} {z})" for x, y, z in corners]})
    table, layer = (json.loads(cli("plane", file, "--json")[1]) for file in ("p.csv", "p.gpkg"))
    assert table == layer and table["redundancy"] == 1
    assert cli("plane", "p.csv", "--method", "gauss-markov", "-o", "out.csv")[0] == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [float(row["correction_z"]) for row in rows] == pytest.approx([0.1, -0.1, 0.1, -0.1])
    assert [float(row["redundancy"]) for row in rows] == pytest.approx([0.25] * 4)
