import os
from pathlib import Path

import numpy as np

from support.commands import move_home, parsed, spawn


def test_the_doctor_fits_a_screen_and_says_what_to_do(monkeypatch):
    Path("home/VST/Hall.vst3").mkdir(parents=True)
    Path("broken").mkdir()
    Path("broken/pedalboard.py").write_text("import os\nos._exit(4)\n")
    move_home("home", monkeypatch)
    for name, value in {"PATH": "nowhere", "PYTHONPATH": "broken", "VST3_PATH": "home/VST"}.items():
        monkeypatch.setenv(name, str(Path(value).absolute()))
    outcome = spawn("doctor")
    lines = outcome.out.splitlines()
    assert (outcome.code, len(lines) <= 30, max(map(len, lines)) <= 100) == (0, True, True)
    assert f"~{os.sep}VST: 1" in outcome.out
    assert str(Path.cwd()) not in outcome.out
    checks = {each["name"]: each for each in parsed(spawn("doctor", "--json").out)["checks"]}
    assert f"numpy {np.__version__}" in checks["Libraries"]["found"]
    assert "Install it" in checks["ffmpeg"]["advice"]
    assert "status 4" in checks["pedalboard"]["found"]
    assert {"Visual C++ runtime", "Live audio", "Plugins"} < checks.keys()
