"""A full disk, Ctrl-C or a kill leaves earlier files whole, and no draft or child process."""

import errno
import importlib
import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import pytest

from support.commands import IRFORGE, report, run, wait_for
from support.make import decaying, noise, save
from support.measure import RATE
from support.processes import IS_WINDOWS, children, in_its_own_terminal, is_running, press_ctrl_c

AUDITION = "audition room.wav long.flac -o old.flac"
PACK = "pack sun-slap --count 999 --jobs 2 -o pack"


BLOWS = {"Ctrl-C": press_ctrl_c, "kill": lambda process: process.kill()}
if not IS_WINDOWS:  # It has no other way to ask a process to stop.
    BLOWS["SIGTERM"] = lambda process: process.terminate()
    BLOWS["SIGHUP"] = lambda process: process.send_signal(signal.SIGHUP)


@contextmanager
def room_for(size):
    """Windows cannot limit a file's size, so there the disk has no room for a draft at all."""
    if IS_WINDOWS:
        with mock.patch.object(Path, "touch", side_effect=OSError(errno.ENOSPC, "No space left")):
            yield
        return
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def started(command):
    return in_its_own_terminal([*IRFORGE, *command.split()], stderr=subprocess.PIPE)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "render sun-slap -o old.wav",
        "render sun-slap -o old.flac",
        "render sun-slap --bits 16 -o old.aiff",
        "audition room.wav -o old.wav",
        "recipes sun-slap -o old.toml",
        "analyze room.wav --plot old.png",
        "compare room.wav room.wav --html old.html",
        "null room.wav take.wav -o old.wav",
        "capture plugin chain.toml -o old.wav",
        "sweep -o old.wav",
        "deconvolve sweep.wav take.wav -o old.wav",
        "match room.wav --recipe fog-bank -o old.toml",
        "fit room.wav --taps 1 -o old.toml",
        "pack sun-slap --count 2 --jobs 1 -o pack",
        "export room.wav --for helix -o old.wav",
        "join room.wav room.wav -o old.wav",
    ],
)
@pytest.mark.usefixtures("inputs_for_every_command")
@pytest.mark.thorough
def test_a_full_disk(command, monkeypatch):
    # The limit must not cut short a cache that outlives the test.
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    importlib.import_module("matplotlib.font_manager")
    for suffix in ("wav", "flac", "aiff", "toml", "png", "html"):
        Path(f"old.{suffix}").write_bytes(b"yesterday's work")
    before = files()
    with room_for(200):
        outcome = run(*command.split())
    assert outcome.code == 1, outcome.err
    assert "disk" in outcome.err.splitlines()[-1]
    assert files() == before


@pytest.mark.parametrize(
    ("command", "blow"),
    [
        *((AUDITION, blow) for blow in BLOWS),
        *((PACK, blow) for blow in BLOWS if blow not in ("kill", "SIGHUP")),
    ],
)
@pytest.mark.thorough
def test_a_blow_in_the_middle(command, blow):
    save("room.wav", decaying(channels=2))
    save("long.flac", 0.01 * noise(2, (600 if IS_WINDOWS else 60) * RATE), subtype="PCM_16")
    Path("old.flac").write_bytes(b"yesterday's work")
    with started(command) as process:
        wait_for(lambda: any(Path().glob("*.part")) or any(Path().glob("pack/*.wav")))
        family = children(process.pid)
        BLOWS[blow](process)
        said = process.communicate(timeout=60)[1]
    wait_for(lambda: not any(map(is_running, family)))
    assert process.returncode != 0
    assert b"Traceback" not in said
    assert Path("old.flac").read_bytes() == b"yesterday's work"
    for made in Path().glob("pack/*.wav"):
        assert "periodic" in report("recipes", made)["toml"]  # The recipe is the last thing in it.
    if blow != "kill":
        assert not any(Path().rglob("*.part"))


def test_ctrl_c_is_left_to_the_parent_by_workers_that_are_still_starting():
    """On Windows it cannot be sent to a worker alone, so there the parent stops."""
    with started("pack sun-slap --count 4 --jobs 2 -o pack") as process:
        if IS_WINDOWS:
            wait_for(lambda: children(process.pid))
            press_ctrl_c(process)
        while process.poll() is None and not IS_WINDOWS:
            with suppress(OSError):  # A child may end between the two steps.
                for child in children(process.pid):
                    os.kill(child, signal.SIGINT)
            time.sleep(0.01)
        said = process.communicate()[1]
    assert process.returncode == 130 * IS_WINDOWS, said
    assert b"Traceback" not in said
    assert len(list(Path().glob("pack/*.wav"))) == 4 or IS_WINDOWS
