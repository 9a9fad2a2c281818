"""The playback engine: into a file with everything on, and in the small blocks of live use."""

import statistics
import time
from pathlib import Path

import numpy as np

import irforge
from irforge.playback.engine import Engine
from irforge.playback.space import Space
from irforge.recipe.playing import playback_of, with_playback
from irforge.rendering.render import resources_for

import inputs
from inputs import RATE
from measuring import IRFORGE, cost, heading, require, row, run

_SETTINGS = {"motion": 1, "duck_db": -9, "shimmer": 0.5, "preverb": "true"}
_EVERYTHING = (
    *(word for key, value in _SETTINGS.items() for word in ("--set", f"{key}={value}")),
    *("--before", "distortion drive_db=6", "--before", "codec kind=mp3"),
    *("--after", "chorus", "--after", "plugin name=ZamCompX2"),
)
_BLOCK = 1024


def playback() -> None:
    heading("Job", "Its cost", "Times real time")
    surround = "out-surround.wav"
    run((*IRFORGE, "render", inputs.ir_file(4, 2), "--set", "channels=5.1", "-o", surround))
    memory = []
    for job, ir, minutes, *more in (
        ("Everything on, 4 s stereo IR, 1 min", inputs.ir_file(4, 2), 1),
        ("The same, 10 min", inputs.ir_file(4, 2), 10),
        ("The same, 21 s stereo IR, 10 min", inputs.ir_file(21, 2), 10),
        ("The same, 4 s in 5.1 on headphones, 10 min", surround, 10, "--headphones"),
    ):
        line = ("audition", ir, inputs.noise_file(minutes), *_EVERYTHING, *more)
        done = run((*IRFORGE, *line, "-o", "out-ours.wav"))
        row(job, cost([done]), f"{60 * minutes / done.seconds:.0f}")
        memory.append(done.megabytes)
    require(memory[1] < 1.1 * memory[0], "ten times the audio took more memory")
    for job, settings in (("plain", {}), ("with motion, ducking and shimmer", _SETTINGS)):
        seconds = _block_seconds(inputs.ir_file(8, 2), settings)
        job = f"A block of {_BLOCK} frames, 8 s stereo IR, {job}"
        row(job, f"{1000 * seconds:.1f} ms", f"{_BLOCK / RATE / seconds:.0f}")


def _block_seconds(file: str, settings: dict[str, object]) -> float:
    ir = with_playback(irforge.read_ir(file), settings, {})
    space = Space(ir, sample_rate=RATE, inputs=2, block=_BLOCK)
    engine = Engine(space, playback_of(ir), resources_for(Path(), trust=False))
    times = []
    for block in 0.1 * np.random.default_rng(0).standard_normal((1000, 2, _BLOCK)):
        start = time.perf_counter()
        engine.process(block)
        times.append(time.perf_counter() - start)
    return statistics.mean(times[1:])
