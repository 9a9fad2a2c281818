"""irforge beside its peers, with a check that each pair gave the same answer."""

import json
import shutil
import sys
from pathlib import Path

import irforge

import inputs
from inputs import RATE
from measuring import IRFORGE, Command, Run, beside, peer, race, require, run

_FCONVOLVER_MOST_FRAMES = 2**20  # It never finishes with a longer IR.
_COPYING, _STEREO = "reading and writing alone", "itself, with the stereo IR"  # Other jobs.


def _raw_audition(ir: str, audio: str, out: str) -> Command:
    return (*IRFORGE, "audition", ir, audio, "--raw", "--bits", "24", "-o", out)


def _afir(ir: str, audio: str, out: str, channels: int, options: str = "") -> Command:
    graph = f"[0][1]afir=gtype=none:maxir=60{options}"
    if channels == 4:
        graph = (
            f"[0]pan=4c|c0=c0|c1=c0|c2=c1|c3=c1[in];[in]{graph[3:]},pan=stereo|c0=c0+c2|c1=c1+c3"
        )
    if channels == 16:
        copies = "|".join(f"c{each}=c0" for each in range(16))
        graph = f"[0]pan=hexadecagonal|{copies}[in];[in]{graph[3:]}"
    return ("ffmpeg", "-y", "-i", audio, "-i", ir, "-lavfi", graph, "-c:a", "pcm_s24le", out)


def _fconvolver(ir: str, audio: str, out: str, channels: int, seconds: int) -> Command:
    ends, paths = {
        2: ("2 2", ("1 1", "2 2")),
        4: ("2 2", ("1 1", "1 2", "2 1", "2 2")),
        16: ("1 16", tuple(f"1 {output}" for output in range(1, 17))),
    }[channels]
    lines = [f"/impulse/read {path} 1 0 0 0 {n} {ir}" for n, path in enumerate(paths, 1)]
    lines.insert(0, f"/convolver/new {ends} 8192 {seconds * RATE} 1")
    Path("fconvolver.conf").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return ("fconvolver", "fconvolver.conf", audio, out)


def _convolvers(
    job: str, ours: Command, peers: dict[str, Command], rounds: int, start: int
) -> None:
    """Each peer writes the file that its command ends with."""
    results = race({"": ours} | peers, rounds)
    for name, command in peers.items():
        check = ""
        if name not in (_COPYING, _STEREO):
            depth = inputs.null_db("out-ours.wav", str(command[-1]), start, 2 * RATE)
            check = require(depth < -70, f"null {depth:.0f} dB")
        beside(job, results[""], name, results[name], check)


def audition() -> None:
    audio = inputs.noise_file(10)
    for seconds, channels, label in (
        (4, 2, "4 s stereo"),
        (4, 4, "4 s true-stereo"),
        (21, 2, "21 s stereo"),
    ):
        ir = inputs.ir_file(seconds, channels)
        peers = {
            "ffmpeg `afir`": _afir(ir, audio, "out-1.wav", channels),
            "`afir`, partitions of 32768": _afir(
                ir, audio, "out-2.wav", channels, ":minp=32768:maxp=32768"
            ),
        }
        if seconds * RATE <= _FCONVOLVER_MOST_FRAMES:
            peers["fconvolver"] = _fconvolver(ir, audio, "out-3.wav", channels, seconds)
        if (seconds, channels) == (4, 2):
            peers |= {
                "`pedalboard.Convolution`": peer("pedalboard_convolution", ir, audio, "out-4.wav"),
                "`oaconvolve`": peer("scipy_oaconvolve", ir, audio, "out-5.wav"),
                _COPYING: peer("copy_file", audio, "out-6.wav"),
            }
        if channels == 4:
            peers[_STEREO] = _raw_audition(inputs.ir_file(4, 2), audio, "out-4.wav")
        ours = _raw_audition(ir, audio, "out-ours.wav")
        _convolvers(f"`audition --raw`, 10 min, {label} IR", ours, peers, 3, 500 * RATE)


def third_order() -> None:
    audio, ir = inputs.noise_file(10, channels=1), inputs.ir_file(4, 16)
    peers = {
        "ffmpeg `afir`": _afir(ir, audio, "out-1.wav", 16),
        "fconvolver": _fconvolver(ir, audio, "out-2.wav", 16, 4),
    }
    ours = _raw_audition(ir, audio, "out-ours.wav")
    _convolvers("`audition --raw`, 10 min, mono into third order", ours, peers, 3, 500 * RATE)


def short_audition() -> None:
    audio, ir = inputs.noise_file(1 / 6), inputs.ir_file(4, 2)
    ours = (*IRFORGE, "audition", ir, audio, "--mix", "1", "-o", "out-ours.wav")
    peers = {"`pedalboard.Convolution`": peer("pedalboard_convolution", ir, audio, "out-1.wav")}
    _convolvers("`audition`, 10 s", ours, peers, 15, 5 * RATE)


def render() -> None:
    for system in ("lorenz", "duffing"):
        ours = (
            *IRFORGE,
            "render",
            system,
            "--set",
            "generator.decay_seconds=3",
            "-o",
            "out-ours.wav",
        )
        cold, theirs = (
            race({"": ours}, 5)[""],
            [run(peer("scipy_solve_ivp", system, "out-theirs.wav"))],
        )
        times = [
            irforge.analyze(irforge.read_ir(name)).broadband.t30_seconds or 0
            for name in ("out-ours.wav", "out-theirs.wav")
        ]
        check = require(
            abs(times[1] / times[0] - 1) < 0.15, f"T30 {times[0]:.2f} and {times[1]:.2f} s"
        )
        beside(f"`render`, 3 s {system}", cold, "`solve_ivp` script", theirs, check)


def analyze() -> None:
    hall, label = inputs.hall()
    results = race(
        {
            "": (*IRFORGE, "analyze", hall, "--json"),
            "peer": peer("pyrato_analysis", hall),
        },
        3,
    )
    ours = {
        str(band["hz"]): band["t30_seconds"]
        for band in json.loads(results[""][0].output)["results"][0]["bands"]
    }
    theirs = json.loads(results["peer"][0].output)
    miss = max(abs(ours[hz] / theirs[hz] - 1) for hz in ("250", "500", "1000", "2000", "4000"))
    check = require(miss < 0.05, f"T30 within {miss:.1%}")
    beside(f"`analyze`, {label}", results[""], "pyfar and pyrato", results["peer"], check)


def deconvolve() -> None:
    run((*IRFORGE, "sweep", "--seconds", "6", "--tail", "2", "-o", "sweep.wav"))
    files = "sweep.wav", inputs.take("sweep.wav")
    ours = (*IRFORGE, "deconvolve", *files, "--no-trim", "-o", "out-ours.wav")
    results = race({"": ours, "peer": peer("pyfar_deconvolve", *files, "out-theirs.wav")}, 3)
    # A band limit is a matter of taste, and pyfar's is what this null is left with.
    depth = inputs.null_db("out-ours.wav", "out-theirs.wav", 0, RATE)
    beside(
        "`deconvolve`, 6 s sweep",
        results[""],
        "pyfar",
        results["peer"],
        require(depth < -15, f"null {depth:.0f} dB"),
    )


def pack() -> None:
    command = (*IRFORGE, "pack", "liquid-hall", "--count", "24", "-o")
    results: dict[str, list[Run]] = {"1": [], "2": []}
    for jobs in "122112":
        shutil.rmtree(f"pack-{jobs}", ignore_errors=True)
        results[jobs].append(run((*command, f"pack-{jobs}", "--jobs", jobs)))
    one, two = (
        [file.read_bytes() for file in sorted(Path(f"pack-{n}").rglob("*.*"))] for n in "12"
    )
    beside(
        "`pack --count 24`, 2 jobs",
        results["2"],
        "1 job",
        results["1"],
        require(one == two, "same bytes"),
    )


def start_up() -> None:
    imports = (sys.executable, "-c", "import numpy, scipy.fft")
    results = race(
        {"": imports, "--help": (*IRFORGE, "--help"), "recipes": (*IRFORGE, "recipes")}, 15
    )
    for name in ("--help", "recipes"):
        beside(f"`irforge {name}`", results[name], "`import numpy, scipy.fft`", results[""])
