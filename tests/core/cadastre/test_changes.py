"""Old parcels and buildings are linked to what they became."""

import csv

import numpy as np
import pytest
from osgeo import ogr

import tieline
from support.alignment import lot, lots, redrawn, shifted, write
from support.parcels import table_of

#: A street of lots that are 20 m wide, by their names and their extents in x and y.
OLD = {
    "a": (0, 0, 20, 30), "b": (20, 0, 40, 30), "c": (40, 0, 60, 30), "d": (60, 0, 80, 30),
    "e": (80, 0, 100, 30), "f": (100, 0, 120, 30), "g": (120, 0, 140, 30), "h": (140, 0, 160, 30),
}  # fmt: skip
NEW = {
    "A": (0, 0, 20, 30), "B1": (20, 0, 40, 12), "B2": (20, 12, 40, 30), "CD": (40, 0, 80, 30),
    "E": (80, 0, 100, 24), "FG1": (100, 0, 140, 15), "FG2": (100, 15, 140, 30),
    "N": (160, 0, 180, 30),
}  # fmt: skip


def street(folder):
    """The street with a block behind it that has not changed. The old survey is a metre off."""
    behind = shifted(lots(9, 2), (0, 45))
    old = redrawn(
        [lot(*box) for box in OLD.values()] + behind, np.random.default_rng(1), 0.08, (0.9, -0.6)
    )
    names = [str(number) for number in range(len(behind))]
    owners = [f"owner of {name}" for name in [*OLD, *names]]
    return (
        write(folder / "old.gpkg", old, lot=[*OLD, *names], owner=owners),
        write(
            folder / "new.gpkg", [lot(*box) for box in NEW.values()] + behind, lot=[*NEW, *names]
        ),
    )


def test_each_kind_of_change_is_told_after_the_shift_is_allowed_for(tmp_path):
    result = tieline.changes(*street(tmp_path), tmp_path / "c.gpkg", old_id="lot", new_id="lot")
    rows = table_of(tmp_path / "c.gpkg", "links")
    assert [tuple(row.values()) for row in rows] == list(result.links)
    assert list(rows[0]) == ["old_id", "new_id", "kind", "old_share", "new_share"]
    found = {row[:2]: row[2:] for row in result.links if not (row[0] or "").isdigit()}
    assert found == {
        pair: pytest.approx(values, abs=0.01)
        for pair, values in {
            ("a", "A"): ("same", 1, 1),
            ("b", "B1"): ("split", 0.4, 1),
            ("b", "B2"): ("split", 0.6, 1),
            ("c", "CD"): ("merged", 1, 0.5),
            ("d", "CD"): ("merged", 1, 0.5),
            ("e", "E"): ("reshaped", 0.8, 1),
            **{(old, new): ("regrouped", 0.5, 0.5) for old in "fg" for new in ("FG1", "FG2")},
            ("h", None): ("gone", 0, None),
            (None, "N"): ("new", None, 0),
        }.items()
    }
    counts = "19 same, 1 reshaped, 1 split, 2 merged, 2 regrouped, 1 gone and 1 new, at a reach"
    assert result.summary.startswith(counts) and not result.warnings


def test_fields_are_carried_across_beside_the_new_ones_with_their_types(tmp_path):
    old, new = street(tmp_path)
    dataset = ogr.Open(str(old), 1)
    for sql in (
        "ALTER TABLE old ADD COLUMN sold DATE",
        "ALTER TABLE old ADD COLUMN shares INTEGER",
        "UPDATE old SET sold = '1921-03-04', shares = 9007199254740993",
    ):
        dataset.ExecuteSQL(sql)
    dataset = None
    tieline.changes(old, new, tmp_path / "c.gpkg", transfer=["OWNER", "lot", "sold", "shares"])
    rows = {row["lot"]: row for row in table_of(tmp_path / "c.gpkg", "new")}
    assert rows["B2"] == {
        "kind": "split", "old_id": 2, "lot": "B2", "owner": "owner of b", "old_lot": "b",
        "sold": "1921/03/04", "shares": 9007199254740993,
    }  # fmt: skip
    assert (rows["N"]["kind"], rows["N"]["owner"], rows["N"]["old_id"]) == ("new", None, None)
    assert [row["kind"] for row in table_of(tmp_path / "c.gpkg", "old")[6:9]] == [
        "regrouped",
        "gone",
        "same",
    ]


def test_a_merged_parcel_takes_the_fields_of_its_largest_part(tmp_path):
    old = write(
        tmp_path / "old.gpkg", [lot(0, 0, 10, 50), lot(10, 0, 60, 50)], use=["path", "field"]
    )
    tieline.changes(
        old, write(tmp_path / "new.gpkg", [lot(0, 0, 60, 50)]), tmp_path / "c.gpkg", transfer="use"
    )
    assert table_of(tmp_path / "c.gpkg", "new") == [{"kind": "merged", "old_id": 2, "use": "field"}]


def test_a_porch_belongs_to_its_house_but_a_shed_apart_is_new(tmp_path):
    houses = [lot(x, 0, x + 10, 12) for x in range(0, 150, 25)]
    old = write(tmp_path / "old.gpkg", shifted(houses, (1.2, 0.7)))
    new = write(tmp_path / "new.gpkg", [*houses, lot(2, -3, 6, 0), lot(27, -6, 31, -3)])
    result = tieline.changes(old, new, tmp_path / "c.gpkg")
    kinds = {row[:2]: row[2] for row in result.links}
    assert (kinds[1, 7], kinds[None, 8], kinds[2, 2]) == ("split", "new", "same")
    assert result.summary.endswith("taken as buildings")


def test_layers_that_lie_apart_are_all_gone_and_new_with_a_warning(tmp_path):
    old = write(tmp_path / "old.gpkg", [*lots(2, 1), None])
    result = tieline.changes(
        old, write(tmp_path / "new.gpkg", shifted(lots(2, 1), (900, 0))), tmp_path / "c.gpkg"
    )
    assert [row[2] for row in result.links] == 3 * ["gone"] + 2 * ["new"]
    assert [warning.code for warning in result.warnings] == ["no-geometry", "not-in-place"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"output": "c.shp"}, "ending .gpkg"),
        ({"output": "old.gpkg", "overwrite": True}, "old.gpkg"),
        ({"transfer": ["price"]}, "no field price"),
        ({"new_id": "owner"}, "no field owner"),
        ({"new": "lines.gpkg"}, "lines has no polygons"),
    ],
)
def test_bad_input_is_refused(tmp_path, monkeypatch, change, words):
    monkeypatch.chdir(tmp_path)
    old, new = street(tmp_path)
    write(tmp_path / "lines.gpkg", [shape.Boundary() for shape in lots()])
    with pytest.raises(tieline.TielineError, match=words):
        tieline.changes(**({"old": old, "new": new, "output": "c.gpkg"} | change))
    assert len(list(tmp_path.iterdir())) == 3


def test_real_buildings_are_linked_as_their_annotators_judged(data, tmp_path):
    folder = data / "alignment" / "buildings"
    files = folder / "old.gpkg", folder / "reference.gpkg", tmp_path / "c.gpkg"
    linked = {row[:2] for row in tieline.changes(*files, old_id="id", new_id="id").links}
    labels = list(csv.DictReader((folder / "labels.csv").read_text().splitlines()))
    ours = np.array([(row["old_id"], row["reference_id"]) in linked for row in labels])
    theirs = np.array([row["match"] == "1" for row in labels])
    assert 2 * (ours & theirs).sum() / (ours.sum() + theirs.sum()) > 0.975


def test_a_moved_boundary_reshapes_two_parcels_and_ids_that_repeat_are_named(tmp_path):
    old = [lot(x, 0, x + 20, 30) for x in range(0, 120, 20)]
    new = [*old[:2], lot(40, 0, 63, 30), lot(63, 0, 80, 30), *old[4:]]
    files = (write(tmp_path / f"{n}.gpkg", s, lot=list("aabcde")) for n, s in zip("ab", (old, new)))
    result = tieline.changes(
        *files, tmp_path / "out.gpkg", old_id="fid", new_id="lot", transfer="fid,lot"
    )
    assert [row[:3] for row in result.links[2:4]] == [(3, "b", "reshaped"), (4, "c", "reshaped")]
    assert [(w.code, w.features) for w in result.warnings] == [("repeated-ids", ("a",))]
    row = table_of(tmp_path / "out.gpkg", "new")[3]
    assert (row["old_fid"], row["old_lot"]) == (4, "c")
