import os
import shutil
import subprocess
import sys
from pathlib import Path

from support.commands import PROJECT

RENDER = [sys.executable, "-m", "irforge", "render", "lorenz", "--set", "generator.decay_seconds=1"]


def test_a_read_only_install_compiles_once_and_says_so():
    for folder in ("irforge", "generators", "recipes"):
        place = Path("site", "irforge", folder * (folder != "irforge"))
        shutil.copytree(PROJECT / folder, place, ignore=shutil.ignore_patterns("*.nb[ic]"))
    # Not even root can make a folder where a file is.
    shutil.rmtree(cache := Path("site/irforge/generators/__pycache__"), ignore_errors=True)
    cache.touch()
    Path("blocked").touch()

    def said(home):
        places = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(Path(home).absolute()))
        environment = os.environ | places | {"PYTHONPATH": "site", "NUMBA_CACHE_DIR": ""}
        return subprocess.run(
            RENDER, env=environment, capture_output=True, text=True, check=True
        ).stderr

    assert "Compiling the lorenz solver. This happens only once." in said("home")
    assert said("home") == ""
    assert "NUMBA_CACHE_DIR" in said("blocked")
