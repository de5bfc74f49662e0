"""Tables of jobs, on local workers."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given, strategies as st

import tieline
from support.archive import Archive, wait_until
from support.files import read_raster
from tieline.core.batch.jobs import read_jobs

BATCH = [sys.executable, "-m", "tieline", "batch"]


@pytest.fixture
def archive(tmp_path):
    return Archive(tmp_path / "檔案 archive", noises=(0.1, 3, 0.7))


def statuses(table, **options):
    return {o.id: o.status for o in tieline.run_batch(table, **options).outcomes}


def test_sheets_are_warped_as_one_by_one_and_ranked_worst_first(archive, cli):
    status, printed, said = cli("batch", archive.table, "--summary", "summary.csv")
    assert status == 0 and printed.endswith("3 done, 0 skipped, 0 failed\n") and "[3/3]" in said
    rows = list(csv.DictReader(Path("summary.csv").read_text("utf-8").splitlines()))
    assert [row["id"] for row in rows] == ["1.tif", "2.tif", "0.tif"]
    assert [line.split()[0] for line in printed.splitlines()[1:4]] == [row["id"] for row in rows]
    for row, noise in zip(rows, (3, 0.7, 0.1)):
        assert float(row["error"]) == pytest.approx(noise * 2**0.5, rel=0.35) and row["unit"] == "m"
    cli("fit", archive.folder / "1.csv", "-o", "fit.json")
    cli("warp", "fit.json", archive.folder / "1.tif", "alone.tif")
    assert np.array_equal(read_raster("alone.tif")[0], read_raster(archive.output(1))[0])
    again = json.loads(cli("batch", archive.table, "--summary", "summary.csv", "--json")[1])
    assert [(o["status"], o["error"]) for o in again] == [
        ("skipped", float(row["error"])) for row in rows
    ]


def test_bad_sheets_are_named_and_stop_no_other(archive, cli):
    (archive.folder / "cut.tif").write_bytes((archive.folder / "0.tif").read_bytes()[:9000])
    (archive.folder / "few.csv").write_text("source_x,source_y,target_x,target_y\n1,-1,5,5\n")
    causes = {
        "missing.tif,0.csv,out/a.tif,": "does not exist",
        "cut.tif,0.csv,out/b.tif,": "damaged",
        "0.tif,few.csv,out/c.tif,": "affine",
        "0.tif,0.csv,out/d.tif,--model poly9": "row 8: its --model cannot be 'poly9'",
        "0.tif,0.csv,out/e.tif,--resolutoin 2": "no option --resolutoin",
        "0.tif,0.csv,out/f.tif,--densify 1": "does not apply",
        "0.tif,,out/g.tif,": "either control or a fit",
        "0.tif,0.csv,1.tif,": "also an input",
        "0.tif,0.csv,jobs.csv,": "also an input",
        "0.tif,0.csv,out/h.tif,": "more than once",
        "1.tif,1.csv,out/../out/h.tif,": "more than once",
        "0.tif,0.csv,out/j.tif,--resolution 300": "not dpi",
        "0.tif,0.csv,C:\\out\\k.tif,": "no drive C:",
        "#0.tif,0.csv,out/l.tif,": "does not exist",
        "0.tif,0.csv,out/i.tif,--resolution 0,5": "more cells than headers",
    }
    archive.add(*causes)
    status, printed, said = cli("batch", archive.table, "--json", "--overwrite")
    outcomes = json.loads(printed)
    assert status == 1 and "failed. Mend them" in said.splitlines()[-1]
    assert all(cause in o["message"] for cause, o in zip(causes.values(), outcomes))
    assert [o["status"] for o in outcomes] == ["failed"] * len(causes) + ["done"] * 3
    assert {file.name for file in archive.output(0).parent.glob("[!.]*")} == {
        "0.tif",
        "1.tif",
        "2.tif",
    }


def test_a_rerun_does_only_what_is_no_longer_current(archive, tmp_path):
    statuses(archive.table)
    archive.write_control(0, noise=0.2)
    os.utime(archive.folder / "1.csv")
    archive.output(2).unlink()
    assert statuses(archive.table) == {"0.tif": "done", "1.tif": "skipped", "2.tif": "done"}
    archive.table.write_text(archive.table.read_text().replace("out/1.tif,", "out/1.tif,--cog"))
    (archive.folder / "2.tfw").write_text("1\n0\n0\n-1\n0.5\n-0.5\n")
    assert statuses(archive.table) == {"0.tif": "skipped", "1.tif": "done", "2.tif": "done"}
    moved = shutil.copytree(archive.folder, tmp_path / "moved", copy_function=shutil.copyfile)
    assert set(statuses(moved / "jobs.csv").values()) == {"skipped"}
    assert set(statuses(moved / "jobs.csv", redo=True).values()) == {"done"}
    assert set(statuses(moved / "jobs.csv", model="poly2").values()) == {"done"}


def test_files_that_are_not_as_the_batch_left_them_are_kept(archive):
    archive.output(0).parent.mkdir()
    archive.output(0).write_text("someone's")
    assert statuses(archive.table)["0.tif"] == "failed"
    archive.output(1).write_text("edited")
    archive.output(2).with_name(".2.tif.tieline").write_text("{")
    failed = {o.id: o.message for o in tieline.run_batch(archive.table).failed}
    assert "already exists" in failed["0.tif"] and "has changed" in failed["1.tif"]
    assert [archive.output(n).read_text() for n in (0, 1)] == ["someone's", "edited"]
    assert set(statuses(archive.table, overwrite=True).values()) == {"done"}
    with pytest.raises(tieline.OutputError, match="one of the jobs"):
        tieline.run_batch(archive.table, summary=archive.folder / "0.csv", overwrite=True)


def test_a_stop_between_the_output_and_its_record_does_not_block_the_rerun(archive, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("tieline.core.batch.record.Record.finish", lambda *_: 1 / 0)
        assert set(statuses(archive.table).values()) == {"failed"} and archive.output(0).exists()
    assert set(statuses(archive.table).values()) == {"done"}


def test_a_catalogue_serves_as_the_table_and_its_slips_are_mentioned(archive, tmp_path):
    archive.table.write_text(
        "Sheet,Name,Source,input,control,output\n# a remark\n#12,Town,Library,0.tif,0.csv,o/0.tif\n"
        "#13,Port,Library,1.tif,0.csv,o/1.tif\n14,Hill,Library,2.tif,2.csv,o/2.vrt\n"
    )
    batch = tieline.run_batch(archive.table, summary=tmp_path / "new/summary.csv")
    assert batch.counts["done"] == 3 and "#12, #13 are different scans" in batch.warnings[1].message
    moved = archive.folder.rename(tmp_path / "moved")
    assert read_raster(moved / "o/2.vrt")[0].any()
    assert statuses(moved / "jobs.csv") == {"#12": "skipped", "#13": "skipped", "14": "done"}
    with pytest.raises(tieline.OutputError, match=r"ending \.csv"):
        tieline.run_batch(moved / "jobs.csv", summary=tmp_path / "summary.xlsx")


def test_vectors_saved_fits_reports_and_units(sample, tmp_path):
    shutil.copytree(sample.scan.parent, tmp_path, dirs_exist_ok=True)
    xy = np.array([(0, 0), (2000, 0), (0, -1500), (2000, -1500), (900, -700)])
    bent = xy + np.outer([0, 0, 0, 0, 30], (1, 0))
    for name, control in {
        "degrees": tieline.ControlSet.from_points(xy, bent * 1e-5 + (15, 48), "EPSG:4326"),
        "exact": tieline.ControlSet.from_points(xy[:3], xy[:3]),
    }.items():
        tieline.save_fit(tieline.fit(control), tmp_path / f"{name}.json")
    (tmp_path / "jobs.csv").write_text(
        "My archive\nName;Input;Control;Fit;Output;Model;Densify;Report;Save fit;Box\n"
        "a;old_parcels.gpkg;control.csv;;out\\a.shp;auto;0,01;out/a.html;out/a.json;7\n;;;;\n"
        "b;old_parcels.gpkg;;degrees.json;b.gpkg\nc;old_sheet.tif;;exact.json;out/c.vrt\n",
        "utf-16",
    )
    batch = tieline.run_batch(tmp_path / "jobs.csv")
    assert [(o.id, o.status) for o in batch.outcomes] == [(name, "done") for name in "cba"]
    assert batch.outcomes[0].error is None and 10 < batch.outcomes[1].error < 40
    assert tieline.load_fit(tmp_path / "out/a.json").model == batch.outcomes[2].model == "poly2"
    assert "Box" in batch.warnings[0].message and (tmp_path / "out/a.html").exists()
    (tmp_path / "out/a.dbf").unlink()
    assert statuses(tmp_path / "jobs.csv") == {"a": "done", "b": "skipped", "c": "skipped"}


@given(
    delimiter=st.sampled_from(",;\t"),
    typed=st.booleans(),
    size=st.floats(0.001, 900),
    left=st.integers(-(10**6), 10**6),
)
def test_options_mean_the_same_in_columns_and_as_typed(tmp_path, delimiter, typed, size, left):
    given_ = {"sigma-target": repr(size), "extent": f"{left} -2 3 4", "robust": "", "part": "a b"}
    row = {"input": "my scan.tif", "control": "c.csv", "output": "o.tif"}
    if typed:
        row["options"] = " ".join(f"--{k} {v}" for k, v in given_.items()) + " model=Poly2"
    else:
        row |= given_ | {"robust": "TRUE", "model": "Poly2", "cog": "no"}
    with open(tmp_path / "jobs.csv", "w", newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows([row, row.values()])
    ((job,), _) = read_jobs(tmp_path / "jobs.csv")
    assert job.files["input"] == str(tmp_path / "my scan.tif")
    assert job.options == {
        "model": "poly2", "sigma_target": size, "extent": [left, -2, 3, 4], "robust": True,
        "part": "a b",
    }  # fmt: skip


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "no table of jobs"),
        ("x,y\n1,2\n", "no table of jobs"),
        ("input,fit,output\n", "no jobs"),
    ],
)
def test_a_table_without_jobs_is_refused(cli, content, cause):
    Path("jobs.csv").write_text(content)
    status, _, said = cli("batch", "jobs.csv")
    assert status == 1 and cause in said


@pytest.fixture
def running(tmp_path):
    archive = Archive(tmp_path, noises=[0.5] * 4, options="--resolution 0.05")
    process = subprocess.Popen(
        [*BATCH, archive.table, "--workers", "2", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell that starts the tests in the background has them ignore Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    family = psutil.Process(process.pid)
    yield archive, process, wait_until(lambda: archive.writers(family.children()))[0]
    process.kill()


def test_a_worker_that_crashes_costs_only_its_own_sheet(running):
    archive, process, worker = running
    worker.kill()
    outcomes = json.loads(process.communicate(timeout=120)[0])
    assert [o["status"] for o in outcomes] == ["failed", "done", "done", "done"]
    assert "crashed" in outcomes[0]["message"] and process.returncode == 1
    assert sorted(statuses(archive.table).values()) == ["done", "skipped", "skipped", "skipped"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_stops_every_worker_and_leaves_no_part_of_a_sheet(running, stop):
    archive, process, worker = running
    os.killpg(process.pid, stop)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 130 and "Traceback" not in said and not worker.is_running()
    assert not list(archive.folder.glob("out/.*partial*")) and not archive.output(3).exists()


def test_workers_end_with_a_killed_batch(running):
    _, process, worker = running
    process.kill()
    assert wait_until(lambda: not worker.is_running() or worker.status() == "zombie")


def test_a_mosaic_never_joins_an_old_fit_and_dropping_it_redoes_nothing(archive, tmp_path):
    mosaic = {"mosaic": tmp_path / "all.tif", "workers": 1}
    for options, status in (
        (mosaic, "done"),
        ({}, "skipped"),
        (mosaic, "skipped"),
        ({"redo": True, "workers": 1}, "done"),
        (mosaic, "done"),
    ):
        assert set(statuses(archive.table, **options).values()) == {status}
