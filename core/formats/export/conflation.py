"""The report of a conflation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cadastre.conflation.result import CONFIDENCE, Conflation
from ...errors import Notice
from ...fitting.result import Fit
from ...quality.ellipses import Ellipses, confidence_factor
from ..figures import fixed
from .html import page, paragraphs, table
from .record import Record, record_html

MOST_ROWS = 2000
_UNITS = {"area": "m²", "length": "m", "bearing": "°", "on-boundary": "m", "control": "m"}


def conflation_html(
    result: Conflation, warnings: Sequence[Notice], record: Record, fit: Fit
) -> str:
    """The whole page. The ``fit`` is the one that the nodes were warped with."""
    a, b = result.tolerance
    settings = [
        ("Vertex sigma", result.length(result.solver.sigma)),
        ("Tolerance of an area F, in m²", f"({a:g} + {b:g} F^¼) √F"),
    ]
    factor = confidence_factor(CONFIDENCE)
    reach = Ellipses.from_covariance(result.adjusted, result.covariance, factor).major
    tally = [[kind, *counts] for kind, counts in result.tally().items()]
    nodes = [
        [title, *(result.length(float(value)) for value in np.percentile(values, (50, 95, 100)))]
        for title, values in (
            ("Shift from the plain warp", result.shifts),
            ("Longer semi-axis of the 95 % ellipse", reach),
        )
    ]
    sections = {
        "Verdict": paragraphs([result.summary + "."]),
        "Warnings": paragraphs(notice.message for notice in warnings) or "<p>None.</p>",
        "Record": record_html(record, fit),
        "Settings": table(settings, header=False),
        "Nodes": table([["", "median", "95 %", "largest"], *nodes]),
        "Conditions": table([["kind", "kept", "dropped", "off"], *tally]),
        "Parcels out of tolerance, in m²": _failing(result),
        "Dropped conditions": _dropped(result),
    }
    return page(f"Tieline conflation: {record.subject}".rstrip(": "), sections)


def _cut(count: int) -> str:
    note = f"The first {MOST_ROWS} of {count}. The layers have them all."
    return paragraphs([note]) if count > MOST_ROWS else ""


def _failing(result: Conflation) -> str:
    areas, numbers = (
        result.areas,
        ("registered", "warped_area", "new_area", "difference", "tolerance"),
    )
    rows = []
    for row in result.failing[:MOST_ROWS]:
        figures = [fixed(areas[name][row], 2) for name in numbers]
        rows.append([areas["id"][row], *figures, areas["condition"][row]])
    header = ["parcel", "registered", "warped", "new", "difference", "tolerance", "its condition"]
    return _cut(len(result.failing)) + table([header, *rows]) if rows else ""


def _dropped(result: Conflation) -> str:
    columns = result.conditions.columns
    found = np.flatnonzero(columns["status"] == "dropped")
    # Measurements come first, since someone has to check those.
    found = found[np.argsort(~np.isin(columns["kind"][found], list(_UNITS)), kind="stable")]
    rows = []
    for row in found[:MOST_ROWS]:
        miss = f"{fixed(columns['after'][row], 2)} {_UNITS.get(columns['kind'][row], '°')}"
        rows.append([columns["id"][row], columns["reason"][row], miss])
    header = ["condition", "why", "missed by"]
    return _cut(len(found)) + table([header, *rows], left=2) if rows else ""
