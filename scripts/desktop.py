"""Run a script inside the real QGIS desktop, under Xvfb, with the built zip in a clean profile."""

from __future__ import annotations

import os
import signal
import subprocess
import zipfile
from pathlib import Path

from build_plugin import build

SETTINGS = r"""
[PythonPlugins]
tieline=true
MetaSearch=false
db_manager=false
grassprovider=false
sagaprovider=false
otbprovider=false

[qgis]
checkVersion=false
showTips=false

[core]
NewsFeed\httpsfeedqgisorg\disabled=true

[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
projections\promptWhenMultipleTransformsExist=false

[plugins]
automatically-check-for-updates=false
"""


def make_profile(home: Path, settings: str = "") -> None:
    profile = home / "profiles" / "default"
    with zipfile.ZipFile(build(home / "tieline.zip", {})) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir(exist_ok=True)
    for name in ("QGIS3.ini", "QGIS4.ini"):
        (profile / "QGIS" / name).write_text(SETTINGS + settings)


def run(
    home: Path, script: Path, screen: str = "1366x768", timeout: float = 600, **variables: str
) -> tuple[int, str]:
    """The exit status and everything that was printed. The script has to end QGIS itself."""
    # QGIS must find Debian's Python, and the plugin only in the profile.
    hidden = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "QT_QPA_PLATFORM", "WAYLAND_DISPLAY")
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    environment |= {"PATH": "/usr/bin:/bin", "HOME": str(home), "LC_ALL": "C.UTF-8", **variables}
    # QGIS takes every layer below TMPDIR for a temporary one, and asks before closing it.
    environment["TMPDIR"] = str(home / "tmp")
    (home / "tmp").mkdir(exist_ok=True)
    # Servers that start together would race for the same display number.
    number = str(100 + os.getpid() % 20000)
    command = ["xvfb-run", "-n", number, "-a", "-s", f"-screen 0 {screen}x24", "qgis", "--nologo"]
    command += ["--noversioncheck", "--profiles-path", str(home), "--code", str(script)]
    log = home / "qgis.log"
    with log.open("w") as stream:
        process = subprocess.Popen(
            command, env=environment, cwd=home, stdin=subprocess.DEVNULL,
            stdout=stream, stderr=stream, start_new_session=True,
        )  # fmt: skip
        try:
            process.wait(timeout)
        except subprocess.TimeoutExpired:
            stream.write(f"QGIS was still running after {timeout} s.\n")
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
    return process.wait(), log.read_text(errors="replace")
