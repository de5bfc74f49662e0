"""The report's pictures, read back as a person would read them: against their own axes."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import tieline
from support.fields import random_field
from tieline.core.formats.export.charts import covariance_plot, histogram
from tieline.core.formats.export.sheet_picture import sheet_picture


def points_of(path):
    return np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", path.get("d")), float)


def values_at(picture, places):
    """What the labelled ticks say of places (n, 2) on the page."""
    values = []
    for axis, anchor, drop in ((0, "middle", 0), (1, "end", 4)):
        ticks = picture.findall(f".//text[@text-anchor='{anchor}']")
        at, shown = np.array([(tick.get("xy"[axis]), tick.text) for tick in ticks], float).T
        assert 3 <= len(ticks) <= 13
        values.append(np.polyval(np.polyfit(at - drop, shown, 1), places[:, axis]))
    return np.column_stack(values)


def test_the_bars_count_the_residuals(random):
    source = random.uniform(0, 900, (100, 2))
    target = random.normal(source, 2)
    fit = tieline.fit(tieline.ControlSet.from_points(source, target))
    picture, misses = (
        ElementTree.fromstring(histogram(fit)),
        np.hypot(*(fit.mapping(source) - target).T),
    )
    bars = np.array(
        [values_at(picture, points_of(b)) for b in picture.findall(".//*[@class='bar']")]
    )
    edges = np.linspace(0, misses.max(), 16)
    assert bars[:, 0, 0] == pytest.approx(edges[:-1], abs=0.01)
    assert bars[:, 1, 1] == pytest.approx(np.histogram(misses, edges)[0], abs=0.05)


def test_the_covariance_is_plotted_in_the_units_of_a_known_field(random):
    source = random.uniform(0, 5000, (400, 2))
    shifts = random_field(random, 300, 0.2)(source) + random.normal(0, 0.01, source.shape)
    fit = tieline.fit(tieline.ControlSet.from_points(source, source + shifts), "collocation")
    picture = ElementTree.fromstring(covariance_plot(fit))
    places = np.array([(dot.get("cx"), dot.get("cy")) for dot in picture.iter("circle")], float)
    dots = values_at(picture, places)
    curve = values_at(picture, points_of(picture.find(".//*[@class='control']")))
    assert abs(dots[0, 0]) < 2 and dots[0, 1] == pytest.approx(shifts.var(axis=0).mean(), rel=0.15)
    assert curve[0, 1] == pytest.approx(dots[0, 1], rel=0.5) and curve[-1, 1] < 0.1 * curve[0, 1]
    assert 1000 < dots[-1, 0] < 7100 and curve[-1, 0] == pytest.approx(dots[-1, 0], abs=2)


def test_strokes_on_the_sheet_are_as_long_as_its_scale_bar_says(random):
    source = random.uniform(0, 900, (12, 2)) * (1, -0.6)
    target = random.normal(2 * source, 1.5)
    fit = tieline.fit(tieline.ControlSet.from_points(source, target))
    picture = ElementTree.fromstring(sheet_picture(fit))
    *_, bracket, words = picture.find("svg")
    on_map, of_error = map(float, re.findall(r"[\d.]+", words.text))
    bar = np.ptp(points_of(bracket)[:, 0])
    strokes = np.array(
        [points_of(g.find("path")) for g in picture.findall(".//g[@class='control']")]
    )
    # On the page, y runs down.
    places, leads = strokes[:, 0] * (1, -1), (strokes[:, 1] - strokes[:, 0]) * (1, -1)
    assert (places - places[0]) * on_map / bar == pytest.approx(2 * (source - source[0]), abs=4)
    assert leads * of_error / bar == pytest.approx(target - fit.mapping(source), abs=0.05)
    _, _, width, height = map(float, picture.find("svg").get("viewBox").split())
    assert (strokes[:, 0] > 0).all() and (strokes[:, 0] < (width, height)).all()
