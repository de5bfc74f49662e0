"""Alignment and change detection, from the panel's menu and in Processing."""

import numpy as np

import tieline
from support.alignment import lots, overlap, redrawn, shifted, write
from support.front_ends import algorithm, command, content
from support.parcels import shapes_of, table_of


def town(folder):
    """Two sheets of an old survey, and today's parcels, among which two have become one."""
    folder.mkdir()
    true, rng = lots(8, 4), np.random.default_rng(2)
    write(folder / "south.gpkg", redrawn(true[:16], rng), lot=[f"s{n}" for n in range(16)])
    write(folder / "north.gpkg", shifted(true[16:], (-0.4, 0.3)), lot=[f"n{n}" for n in range(16)])
    write(folder / "today.gpkg", [true[0].Union(true[1]), *true[2:28]])
    return folder


def run_dialog(desk, key, last_layer, **values):
    desk.press(key)
    dialog = desk.panel.menu.algorithm_dialog
    dialog.setParameters(values)
    desk.pause(0.3)
    desk.photograph(f"{key}_dialog", dialog)
    desk.press(dialog.runButton())
    desk.wait(lambda: desk.project.mapLayersByName(last_layer))
    desk.settle()
    dialog.close()


def test_sheets_are_aligned_and_linked_from_the_menu(desk):
    f = town(desk.folder / "menu")
    desk.begin(f / "south.gpkg", f / "today.gpkg", crs="EPSG:2154")
    sheets, today = [desk.named("south").id(), desk.add(f / "north.gpkg").id()], desk.named("today")
    output = str(f / "joined.gpkg")
    run_dialog(desk, "align", "What snapped", INPUT=sheets, ONTO=today.id(), OUTPUT=output)
    joined, edges = desk.named("Aligned"), desk.named("What snapped")
    assert {feature["sheet"] for feature in joined.getFeatures()} == {"south", "north"}
    assert edges.renderer().classAttribute() == "status"
    assert {feature["status"] for feature in edges.getFeatures()} == {"reference", "free"}
    assert overlap(shapes_of(output)) < 1e-6
    desk.photograph("aligned")

    files = {"OLD": joined.id(), "NEW": today.id(), "OUTPUT": str(f / "changes.gpkg")}
    run_dialog(desk, "changes", "Links from old to new", TRANSFER=["lot"], **files)
    first = next(desk.named("New features").getFeatures())
    assert (first["kind"], first["lot"][0]) == ("merged", "s")
    desk.photograph("changes")
    assert desk.add(f"{files['OUTPUT']}|layername=new").renderer().classAttribute() == "kind"


def test_processing_aligns_and_links_as_the_command_does(desk):
    f = town(desk.folder / "parity")
    south, north, today = (f / f"{name}.gpkg" for name in ("south", "north", "today"))
    filtered = desk.add(north)
    filtered.setSubsetString("fid > 0")
    _, said = command("align", south, north, "-o", f / "c.gpkg", "--better", "north", "--reach", 2)
    _, logged = algorithm(
        "align", INPUT=[str(south), filtered], BETTER="north", REACH=2, OUTPUT=f / "p.gpkg"
    )
    assert said == logged and content(f / "c.gpkg") == content(f / "p.gpkg")

    command("changes", south, today, "-o", f / "cc.gpkg", "--old-id", "lot", "--transfer", "lot")
    algorithm("changes", OLD=south, NEW=today, OLD_ID="lot", TRANSFER=["lot"], OUTPUT=f / "pc.gpkg")
    for layer in ("links", "new"):
        assert table_of(f / "cc.gpkg", layer) == table_of(f / "pc.gpkg", layer)

    corners = np.array(shapes_of(today)[0].GetEnvelope()).reshape(2, 2).T
    control = tieline.ControlSet.from_points(corners, corners)
    tieline.save_fit(tieline.fit(control, "translation", crs="EPSG:2154"), fit := f / "fit.json")
    printed, _ = command("conflate", fit, south, f / "co.gpkg", "--onto", today, "--reach", 1.5)
    algorithm("conflate", FIT=fit, INPUT=south, ONTO=today, REACH=1.5, OUTPUT=f / "po.gpkg")
    assert "lie on the reference" in printed and content(f / "co.gpkg") == content(f / "po.gpkg")
