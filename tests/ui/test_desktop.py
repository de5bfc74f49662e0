"""The built zip, in a clean profile of the real QGIS desktop, driven by mouse and key events."""

import json
import os
import shutil
import subprocess

import desktop
from support.scenarios import checks_of, play, require_passed

FILES = [
    "inspecting.py",
    "sheets.py",
    "trust.py",
    "workbench.py",
    "keeping.py",
    "changed_layers.py",
    "cadastre.py",
    "automatic.py",
    "parity.py",
    "ground.py",
    "record.py",
]
test_scenario, test_qgis_exits_cleanly_afterwards = checks_of(FILES)


def test_control_is_recovered_after_qgis_is_killed(tmp_path):
    desktop.make_profile(tmp_path)
    status, _, results = play(tmp_path, "crash.py", ["test_digitise_and_get_killed"])
    assert status == 128 + 9 and not results
    require_passed(play(tmp_path, "crash.py", ["test_recover"]), "test_recover")


def test_unloading_leaves_no_drawing_with_freed_memory(tmp_path):
    # The C library then overwrites what is freed, so that a late use of it crashes every time.
    spoiling = {"MALLOC_PERTURB_": "165", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    desktop.make_profile(tmp_path)
    played = play(tmp_path, "unloading.py", **spoiling)
    require_passed(played, "test_unload_while_the_source_view_is_drawn")


def test_traditional_chinese_on_a_dark_high_density_screen(tmp_path):
    settings = "[locale]\noverrideFlag=true\nuserLocale=zh_Hant\n[UI]\nUITheme=Night Mapping\n"
    desktop.make_profile(tmp_path, settings)
    played = play(tmp_path, "looks.py", screen="2732x1536", QT_SCALE_FACTOR="2")
    require_passed(played, "test_looks")


def test_qgis_process_fits_and_warps(tmp_path, sample):
    desktop.make_profile(tmp_path)
    variables = {
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
        "QT_QPA_PLATFORM": "offscreen",
        "HOME": str(tmp_path),
        "PATH": "/usr/bin:/bin",
    }

    def process(*arguments):
        # Debian 12's wrapper script passes an option that the program itself rejects.
        command = [shutil.which("qgis_process.bin") or "qgis_process", *map(str, arguments)]
        done = subprocess.run(
            command, env=os.environ | variables, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    if "* tieline" not in process("plugins"):
        process("plugins", "enable", "tieline")
    fit = tmp_path / "fit.json"
    printed = process(
        "run",
        "tieline:fit",
        "--json",
        "--",
        f"CONTROL={sample.control}",
        "MODEL=poly2",
        f"OUTPUT={fit}",
    )
    assert json.loads(printed)["results"]["FITTED_MODEL"] == "poly2"
    process(
        "run",
        "tieline:warpraster",
        "--",
        f"FIT={fit}",
        f"INPUT={sample.scan}",
        f"OUTPUT={tmp_path}/o.tif",
    )
    assert (tmp_path / "o.tif").stat().st_size > 10**6
