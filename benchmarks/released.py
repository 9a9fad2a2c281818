"""This irforge beside the released one, which is built from git in an environment of its own."""

import compileall
import json
import subprocess
import sys
import tarfile
from pathlib import Path

import inputs
from measuring import IRFORGE, Command, Run, beside, race, run

COMMIT = "254146d"

_PROJECT = Path(__file__).resolve().parents[1]
_FOLDER = _PROJECT / ".venv" / f"released-{COMMIT}"
RELEASED = (_FOLDER / ".venv" / "bin" / "irforge",)


def install() -> None:
    if not RELEASED[0].exists():
        archive = ("git", "-C", _PROJECT, "archive", COMMIT)
        with (
            subprocess.Popen(archive, stdout=subprocess.PIPE) as git,
            tarfile.open(fileobj=git.stdout, mode="r|") as files,
        ):
            files.extractall(_FOLDER, filter="data")
        uv = Path(sys.executable).with_name("uv")
        run((uv, "sync", "--project", _FOLDER, "--frozen", "--no-dev", "--python", sys.executable))
    prepare(_FOLDER, RELEASED)


def prepare(project: Path, irforge: Command) -> None:
    """Whatever an install or a first run compiles and keeps."""
    for folder in ("irforge", "generators"):
        compileall.compile_dir(project / folder, quiet=1)
    for system in ("lorenz", "duffing"):
        run((*irforge, "render", system, "-o", "out-first.wav"))


def _beside_released(job: str, *arguments: str, rounds: int) -> None:
    results = race({"": (*IRFORGE, *arguments), "released": (*RELEASED, *arguments)}, rounds)
    beside(job, results[""], "released", results["released"])


def cold_render() -> None:
    _beside_released(
        "`render liquid-hall`", "render", "liquid-hall", "-o", "out-ours.wav", rounds=9
    )


def plain_audition() -> None:
    files = inputs.ir_file(4, 2), inputs.noise_file(10)
    job = "`audition`, 10 min, 4 s stereo IR"
    _beside_released(job, "audition", *files, "-o", "out-ours.wav", rounds=7)


def match() -> None:
    run((*IRFORGE, "render", "gothic-cathedral", "-o", "cathedral.flac"))
    for hall, label in (inputs.hall(), ("cathedral.flac", "a 9 s stereo cathedral")):
        _beside_released(f"`match`, {label}", "match", hall, "-o", "out-ours.toml", rounds=3)


def long_match() -> None:
    """Beside itself, at a tenth of the decay."""
    controls = ("size=1.5", "attack=20", "low_cut=80", "low_decay_ratio=1.2")
    for decay in (6, 60):
        sets = (word for each in (*controls, f"decay={decay}") for word in ("--set", each))
        run((*IRFORGE, "render", "concert-hall", *sets, "-o", f"hall-{decay}.wav"))
    matches = {n: (*IRFORGE, "match", f"hall-{n}.wav", "-o", "out-ours.toml") for n in ("6", "60")}
    results = race(matches, 2)
    beside("`match`, a hall of 6 s", results["6"], "one of 60 s", results["60"])


def warm_render() -> None:
    """Two processes stay up, and render each recipe in turns, with a new seed each time."""
    names = sorted(path.stem for path in _FOLDER.glob("recipes/*.toml"))
    script = Path(__file__).with_name("peers") / "warm_renderer.py"
    commands = (
        (sys.executable, script, "irforge.runtime.process:configure_process"),
        (RELEASED[0].with_name("python"), script, "irforge.core.process:configure_process"),
    )
    workers = [
        subprocess.Popen(each, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        for each in commands
    ]

    def seconds(worker: subprocess.Popen[str], name: str, seed: int) -> float:
        assert worker.stdin and worker.stdout
        print(json.dumps([name, seed]), file=worker.stdin, flush=True)
        return float(worker.stdout.readline())

    rounds = [
        [[seconds(worker, name, seed) for worker in workers] for name in names] for seed in range(3)
    ]
    for worker in workers:
        worker.communicate()
    ours, theirs = (
        [Run(sum(pair[side] for pair in each)) for each in rounds[1:]] for side in (0, 1)
    )
    beside(f"Warm `render` of the {len(names)} released recipes", ours, "released", theirs)
