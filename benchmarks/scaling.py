"""Ten times the usual size, to show that time grows no faster than n log n."""

import math
import shutil

import inputs
from measuring import IRFORGE, Command, cost, heading, race, row, run, seconds_of


def _grown(job: str, small: Command, large: Command, size: float, rounds: int = 3) -> None:
    """`size` is the usual job's n: frames, or IRs."""

    def clear() -> None:
        shutil.rmtree("pack", ignore_errors=True)

    first, second = race({"small": small, "large": large}, rounds, clear).values()
    allowed = 10 * math.log(10 * size) / math.log(size)
    row(
        job,
        cost(first),
        cost(second),
        f"{seconds_of(second) / seconds_of(first):.1f}x",
        f"{allowed:.1f}x",
    )


def scaling() -> None:
    heading("Job", "Usual", "Ten times", "Grew by", "n log n")
    ir = inputs.ir_file(4, 2)
    auditions = (
        (*IRFORGE, "audition", ir, inputs.noise_file(n), "-o", "out-ours.wav") for n in (10, 100)
    )
    _grown("`audition`, 10 and 100 min", *auditions, 600 * inputs.RATE, rounds=1)

    def render(seconds: int, *more: str) -> Command:
        return (
            *IRFORGE,
            "render",
            "lorenz",
            "--set",
            f"generator.decay_seconds={seconds}",
            *more,
            "-o",
            "out-ours.wav",
        )

    _grown("`render`, 3 and 30 s decay", render(3), render(30), 3 * inputs.RATE)
    surround = "--set", "channels=5.1"
    _grown("The same in 5.1", render(3, *surround), render(30, *surround), 3 * inputs.RATE)
    for job, flags in {
        "The controls `decay`, `size` and `width`": (
            "--set decay={} --set size=1.5 --set width=0.7"
        ),
        "`restore`": "--add restore",
    }.items():
        commands = (
            (
                *IRFORGE,
                "render",
                inputs.ir_file(n, 2),
                *flags.format(n).split(),
                "-o",
                "out-ours.wav",
            )
            for n in (3, 30)
        )
        _grown(f"{job}, on 3 and 30 s", *commands, 3 * inputs.RATE)
    takes = []
    for seconds in ("6", "60"):
        run((*IRFORGE, "sweep", "--seconds", seconds, "--tail", "2", "-o", f"{seconds}.wav"))
        takes.append(
            (
                *IRFORGE,
                "deconvolve",
                f"{seconds}.wav",
                inputs.take(f"{seconds}.wav"),
                "-o",
                "out-ours.wav",
            )
        )
    _grown("`deconvolve`, 6 and 60 s sweep", *takes, 6 * inputs.RATE)
    packs = ((*IRFORGE, "pack", "small-hours", "--count", n, "-o", "pack") for n in ("30", "300"))
    _grown("`pack` of `small-hours`, 30 and 300", *packs, 30, rounds=1)
    row(
        "`render`, 60 s true-stereo decay",
        "",
        cost([run(render(60, "--set", "channels=true-stereo"))]),
        "",
        "",
    )
