import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from irforge.cli.main import run as run_in_process

IRFORGE = [sys.executable, "-P", "-m", "irforge"]
EFFORT = int(os.environ.get("IRFORGE_EFFORT", "1"))  # Multiplies the property tests' examples.
# For any wait. Four workers may share two slow cores with their browsers.
PATIENCE_SECONDS = int(os.environ.get("IRFORGE_PATIENCE", "300"))
PROJECT = Path(__file__).parents[2]


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def run(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        code = run_in_process([str(each) for each in arguments])
    return Outcome(code, out.getvalue(), err.getvalue())


def spawn(*arguments, **options):
    command = [*IRFORGE, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)


def parsed(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


def report(*arguments, runner=run, **options):
    outcome = runner(*arguments, "--json", **options)
    assert outcome.code == 0, outcome.err
    return parsed(outcome.out)


def refusal(*arguments, code=2, runner=run, **options):
    """The error's text, once it is known to be short and to have left no file behind."""
    before = sorted(Path().rglob("*"))
    outcome = runner(*arguments, **options)
    assert outcome.code == code, outcome.err
    message = outcome.err[outcome.err.index("error: ") :]
    assert len(message.splitlines()) <= 2
    assert "fault of its own" not in message
    assert sorted(Path().rglob("*")) == before
    return message


def keep_in(folder, patch):
    """Have irforge's cache, settings and icon there, and not among the user's own."""
    on_unix = (f"XDG_{name}" for name in ("CACHE_HOME", "CONFIG_HOME", "DATA_HOME"))
    on_windows = (f"WIN_PD_OVERRIDE_{name}" for name in ("LOCAL_APPDATA", "PROGRAMS", "PERSONAL"))
    for name in (*on_unix, *on_windows):
        patch.setenv(name, str(folder / name))


def move_home(folder, patch):
    for name in ("HOME", "USERPROFILE"):
        patch.setenv(name, str(Path(folder).absolute()))


def link(name, target):
    """False where none can be made, as in Wine, or on Windows without the right to."""
    with contextlib.suppress(OSError):
        Path(name).symlink_to(
            target, target_is_directory=Path(name).parent.joinpath(target).is_dir()
        )
    return os.path.lexists(name)


def usually(chosen, *, of):
    """Cases of which only some run by default."""
    assert set(chosen) <= set(of)
    return [pytest.param(each, marks=[pytest.mark.thorough] * (each not in chosen)) for each in of]


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")


def wait_for(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def zam(name):
    """Debian's build, whose parameters and programs the tests name."""
    path = Path("/usr/lib/vst3", f"{name}.vst3")
    if sys.platform != "linux" or not path.exists():
        pytest.skip("Debian's zam-plugins is not installed")
    return path
