"""The examples that the network learns from: the cues of random takes, and the truth of each."""

from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.decay.figures import MeasuredBands, figures_of
from irforge.dsp.temporal.extent import onset_frame
from irforge.files.reading import read_recording
from irforge.runtime.workers import in_processes
from irforge.speech.cues import Cues, find_cues
from irforge.speech.figures import room_figures
from irforge.speech.network import FIGURES
from irforge.speech.traces import OCTAVES_HZ, RATE
from training.music import random_music
from training.rooms import random_room
from training.takes import random_speech, record

_BATCH = 250  # Examples in one worker's job.


class Examples(NamedTuple):
    cues: Cues  # In half precision, or they would take gigabytes.
    figures: Samples  # In the order of `FIGURES`. One that is not known is NaN.
    is_speech: Samples


def make_examples(voices: list[Path], count: int, seed: int) -> Examples:
    """The same for the same files and seed, on any number of cores."""
    jobs = [range(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH)]
    batches = []
    with notices.progress("Simulating takes", len(jobs)) as advance:
        for batch in in_processes(partial(_make_batch, tuple(voices), seed), jobs):
            batches.append(batch)
            advance(1)
    *cues, figures, is_speech = map(np.concatenate, zip(*batches, strict=True))
    return Examples(Cues(*cues), figures, is_speech)


def _make_batch(paths: tuple[Path, ...], seed: int, numbers: range) -> list[Samples]:
    made = [_make_example(np.random.default_rng([seed, each]), _read(paths)) for each in numbers]
    return [np.array(column, np.float16) for column in zip(*made, strict=True)]


@cache
def _read(paths: tuple[Path, ...]) -> list[Samples]:
    voices = []
    for audio in map(read_recording, paths):
        voice = soxr.resample(audio.samples[0], audio.sample_rate, RATE).astype(np.float32)
        voices.append(voice / voice.std())
    return voices


def _make_example(random: Generator, voices: list[Samples]) -> tuple[object, ...]:
    seconds = random.uniform(10, 17) if random.random() < 0.65 else random.uniform(1.8, 10)
    is_speech = random.random() < 0.87
    source = (random_speech if is_speech else _not_speech)(random, voices, int(seconds * RATE))
    room = random_room(random)
    take, snr_db = record(random, source, room)
    truth = _measure(room) | {"snr_db": snr_db} if is_speech else {}
    return *find_cues(take), [truth.get(name, np.nan) for name in FIGURES], is_speech


def _not_speech(random: Generator, voices: list[Samples], frames: int) -> Samples:
    """Mostly music. Otherwise noise, a clap, a sweep, or calls far higher or lower than a voice."""
    kind, seconds = random.random(), np.arange(frames, dtype=np.float32) / RATE
    if kind < 0.74:
        return random_music(random, frames)
    if kind < 0.78:
        return random.standard_normal(frames, np.float32)
    if kind < 0.85:
        envelope = np.exp(-np.minimum(seconds / np.exp(random.uniform(-7, 0.5)), 40))
        clap: Samples = np.roll(random.standard_normal(frames, np.float32) * envelope, RATE // 4)
        return clap
    if kind < 0.87:
        sweep: Samples = signal.chirp(seconds, 40, seconds[-1], 7500, "logarithmic")
        return sweep
    speed = random.uniform(2.5, 5) ** random.choice([-1, 1])
    speech = random_speech(random, voices, int(frames * speed))
    calls: Samples = soxr.resample(speech, RATE * speed, RATE, quality="LQ")
    return calls


def _measure(room: Samples) -> dict[str, float]:
    samples = room[None].astype(float)
    bank = MeasuredBands(samples, RATE, onset_frame(samples))
    powers = {hz: bank.octave(hz) for hz in OCTAVES_HZ}
    return room_figures(powers, {hz: figures_of(band, "reverb") for hz, band in powers.items()})
