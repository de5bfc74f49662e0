import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import tieline
from support.blocks import simulate_block
from support.files import read_raster, read_vector, vertices, write_raster, write_vector
from support.simulate import TRUTHS, grid, measure, scatter
from tieline import ControlSet
from tieline.core.sample.sheets import write_sheets


def ground_of(name):
    return grid(400, 3) + 1000 * np.array(name[1:].split("_"), int) + 500


def worst_error(block, to_sheet):
    return max(
        np.abs(fit.mapping(to_sheet[n](ground_of(n))) - ground_of(n)).max()
        for n, fit in block.fits.items()
    )


def test_a_10_by_10_block_with_control_on_a_quarter_has_honest_ellipses(random):
    held, sigmas = [], []
    for _ in range(8):
        control, to_sheet = simulate_block(random, 10, 10, lambda i, j: i % 2 == j % 2 == 0)
        block = tieline.adjust_block(control)
        sigmas.append(block.sigma0)
        held += [
            fit.ellipses(to_sheet[n](ground_of(n)), 0.95).contains(ground_of(n))
            for n, fit in block.fits.items()
        ]
    assert 0.93 <= np.mean(held) <= 0.97 and np.mean(sigmas) == pytest.approx(1, abs=0.03)


def test_seams_are_tighter_than_from_separate_fits(random):
    seams = tieline.adjust_block(simulate_block(random, 10, 10, lambda i, j: True)[0]).seams
    before, after = np.sqrt(np.mean([(s.before**2, s.after**2) for s in seams], axis=0))
    assert len(seams) == 180 and after < 0.75 * before


@pytest.mark.parametrize("model", ["similarity", "projective", "poly2"])
def test_a_block_of_one_sheet_is_the_single_fit(model, random):
    control = measure(TRUTHS[model], scatter(random, 8, 8), random)
    alone = tieline.fit(control, model)
    (fit,) = tieline.adjust_block(
        ControlSet([replace(f, source_sheet="a") for f in control]), model
    ).fits.values()
    for ours, theirs in zip(fit.transform(grid()), alone.transform(grid())):
        assert ours == pytest.approx(theirs, abs=1e-6)
    assert fit.reliability["redundancy"] == pytest.approx(alone.reliability["redundancy"], abs=1e-6)


def test_one_ground_point_a_sheet_and_mixed_models_without_sigmas(random):
    control, to_sheet = simulate_block(random, 3, 3, lambda i, j: True, noise=0, each=1)
    block = tieline.adjust_block(control, models={"s1_1": "poly2", "s0_1": "projective"})
    assert (
        block.fits["s1_1"].model == "poly2"
        and worst_error(block, to_sheet) < 1e-5
        and not block.flagged
    )
    assert all(seam.before is None for seam in block.seams)


def test_sheets_that_are_not_determined_are_named(random):
    control, _ = simulate_block(random, 3, 1, lambda i, j: i < 2)
    ties = [f for f in control if f.target_sheet == "s2_0"]
    for count in (1, 2):  # with two, it can be placed roughly, but an affine sheet still hinges
        with pytest.raises(tieline.UnsolvableError) as refusal:
            tieline.adjust_block(ControlSet([f for f in control if f not in ties[count:]]))
        assert refusal.value.features == ("s2_0",)


def test_a_wrong_tie_is_flagged_and_robustly_left_out(random):
    control, to_sheet = simulate_block(random, 3, 3, lambda i, j: True)
    wrong = next(f for f in control if f.target_sheet == "s1_1")
    control = ControlSet(
        [replace(f, target=np.add(f.target, 60)) if f is wrong else f for f in control]
    )
    assert tieline.adjust_block(control).flagged == (wrong.id,)
    assert worst_error(tieline.adjust_block(control, robust=True), to_sheet) < 1.5
    with pytest.raises(tieline.InputError, match="tieline block"):
        tieline.fit(control)


def test_the_command_writes_fits_seams_a_mosaic_and_a_merged_layer(cli, random):
    control, to_sheet = simulate_block(random, 2, 1, lambda i, j: True, noise=0.01)
    tieline.write_control(control, "block.csv")
    for shade, name in enumerate(to_sheet, 1):
        write_raster(f"{name}.tif", np.full((2200, 2200), 100 * shade, "u1"))
        write_vector(
            f"{name}.gpkg", {"marks": ["POINT ({} {})".format(*to_sheet[name]((1000, 500)))]}
        )
    for mosaic, ending in (("all.tif", "tif"), ("all.gpkg", "gpkg")):
        sheets = [f"{name}.{ending}" for name in to_sheet]
        status, _, said = cli(
            "block",
            "block.csv",
            "-o",
            "out",
            "--overwrite",
            "--resolution",
            10,
            "--mosaic",
            mosaic,
            "--sheets",
            *sheets,
        )
        assert status == 0, said
    assert tieline.load_fit("out/s1_0.json").crs == "EPSG:32633"
    assert [
        row["ties"] for row in csv.DictReader(Path("out/seams.csv").read_text().splitlines())
    ] == ["4"]
    assert {values["sheet"] for _, _, values in read_vector("out/quality.gpkg", "ellipses")} == set(
        to_sheet
    )
    values, valid, centres = read_raster("all.tif")
    within = (np.abs(centres - (1000, 500)) < (980, 480)).all(axis=-1)
    pixels = [
        tieline.load_fit(f"out/{s}.json").mapping.inverse(centres) * (1, -1) for s in to_sheet
    ]
    first, second = ((1100 - np.abs(own - 1100)).min(axis=-1) for own in pixels)
    assert valid[within].all() and set(values[0, within & (first > 1.5 * second + 60)]) == {100}
    assert set(values[0, within & (second > 1.5 * first + 60)]) == {200}
    merged = read_vector("all.gpkg")
    assert [values["sheet"] for _, _, values in merged] == list(to_sheet)
    assert all(np.abs(vertices(shape)[0, :2] - (1000, 500)).max() < 0.05 for _, shape, _ in merged)


def test_a_sheet_whose_far_side_swings_freely_is_named(tmp_path):
    write_sheets(tmp_path, tmp_path, True)
    ties = tieline.read_control(tmp_path / "control.csv")
    (weak,) = tieline.adjust_block(ties, "poly2").warnings
    assert weak.code == "weak-sheet" and "holds se weakly" in weak.message
    assert not tieline.adjust_block(ties, "poly2", models={"se": "affine"}).warnings


@pytest.mark.parametrize("stated", ["default", "own"])
def test_ties_do_not_take_a_sigma_in_metres_for_one_in_pixels(stated, tmp_path):
    write_sheets(tmp_path, tmp_path, True)
    control = tieline.read_control(tmp_path / "control.csv")
    # The sheets were clicked to 0.7 px, which is 0.175 m on the ground.
    own = [f if f.target_sheet else replace(f, sigma_target=0.175) for f in control]
    block = (
        tieline.adjust_block(control, "poly2", sigma_target=0.175)
        if stated == "default"
        else tieline.adjust_block(ControlSet(own, control.crs), "poly2")
    )
    assert block.sigma0 == pytest.approx(1, abs=0.1) and not block.flagged
