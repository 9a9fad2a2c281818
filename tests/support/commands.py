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

IRFORGE = [sys.executable, "-m", "irforge"]
EFFORT = int(os.environ.get("IRFORGE_EFFORT", "1"))  # Multiplies the property tests' examples.
PATIENCE_SECONDS = 300  # For any wait. Four workers may share two slow cores with their browsers.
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
    """Have irforge's cache and settings there, and not among the user's own."""
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        patch.setenv(name, str(folder / name))


def capped(**limits):
    """A `preexec_fn` that sets the system's resource limits, such as AS=10**9."""
    resource = pytest.importorskip("resource")

    def cap():
        for name, most in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))

    return cap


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
    path = Path("/usr/lib/vst3", f"{name}.vst3")
    if not path.exists():
        pytest.skip("zam-plugins is not installed")
    return path


def children(pid):
    """Linux only, like the plugins that it is used with."""
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for each in lists for child in each.read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
