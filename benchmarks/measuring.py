"""Timing whole processes, and printing the results."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

IRFORGE = (Path(sys.executable).with_name("irforge"),)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float = 0.0
    output: str = ""


def peer(name: str, *arguments: str) -> Command:
    return (sys.executable, Path(__file__).with_name("peers") / f"{name}.py", *arguments)


def run(command: Command) -> Run:
    # A child's peak memory starts at its parent's, so a small process stands in between.
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as result:
        line = [sys.executable, "-S", __file__, result.name, *command]
        done = subprocess.run(line, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        seconds, megabytes = map(float, result.read().split())
    return Run(seconds, megabytes, done.stdout)


def race(
    commands: Mapping[str, Command], rounds: int, before: Callable[[], object] = lambda: None
) -> dict[str, list[Run]]:
    """They take turns, in an order that alternates, so that a slow spell hits them all.

    An output, named out-* at the end of its command, is removed outside the timing.
    """
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for number in range(rounds):
        for name, command in list(commands.items())[:: -1 if number % 2 else 1]:
            before()
            if str(command[-1]).startswith("out-"):
                Path(command[-1]).unlink(missing_ok=True)
            os.sync()  # Or the last one's writing would be this one's cost.
            runs[name].append(run(command))
    return runs


def seconds_of(runs: Sequence[Run]) -> float:
    return statistics.median(each.seconds for each in runs)


def heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def cost(runs: Sequence[Run]) -> str:
    seconds, megabytes = seconds_of(runs), max(each.megabytes for each in runs)
    time = f"{1000 * seconds:.0f} ms" if seconds < 0.5 else f"{seconds:.2f} s"
    return time + (f", {megabytes:.0f} MB" if megabytes else "")


def beside(
    job: str, ours: Sequence[Run], name: str, theirs: Sequence[Run], check: str = ""
) -> None:
    """The ratio is taken in each round. It is given as their median, and their middle half."""
    ratios = [other.seconds / own.seconds for own, other in zip(ours, itertools.cycle(theirs))]
    low, median, high = statistics.quantiles(ratios, method="inclusive")
    row(job, cost(ours), name, cost(theirs), f"{median:.2f} ({low:.2f} to {high:.2f})", check)


def require(holds: bool, what: str) -> str:
    if not holds:
        sys.exit(f"The answers differ: {what}")
    return what


def _time_child(result: str, *command: str) -> int:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    Path(result).write_text(f"{seconds} {megabytes}", encoding="utf-8")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_time_child(*sys.argv[1:]))
