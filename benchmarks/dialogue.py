"""A room from speech: how fast, and how true on simulated takes. It needs the corpus."""

import itertools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import pedalboard
import soundfile
import soxr
from scipy import signal

import irforge
from irforge.core.audio import Samples
from irforge.runtime.workers import in_processes

from measuring import IRFORGE, cost, heading, race, row

_RATE = 48_000
_ROOMS = ("rooms/*.wav", "locations/*", "library/rooms/*", "irs/Phipps*", "irs/kit*", "irs/Arthur*")
_LONG_SECONDS = 1.3
_OCTAVES_HZ = (250, 500, 1000, 2000, 4000)


@dataclass(frozen=True)
class Room:
    samples: Samples  # Its first channel.
    t30_seconds: float
    c50_db: float


@dataclass(frozen=True)
class Condition:
    seconds: float = 15
    noise_db: float = 30  # Under the speech, and pink.
    is_long: bool = False
    process: Callable[[Samples], Samples] = np.asarray


def _as_mp3(take: Samples) -> Samples:
    return pedalboard.MP3Compressor(vbr_quality=7)(take.astype(np.float32), _RATE)


def _compressed(take: Samples) -> Samples:
    """From 6 dB under its RMS."""
    return pedalboard.Compressor(-36, 4, 5, 100)(take.astype(np.float32), _RATE)


CONDITIONS = {
    "15 s, noise 30 dB down": Condition(),
    "30 s": Condition(seconds=30),
    "5 s": Condition(seconds=5),
    "Noise 20 dB down": Condition(noise_db=20),
    "Noise 10 dB down": Condition(noise_db=10),
    "MP3, LAME's V7": Condition(process=_as_mp3),
    "Compressor, 4:1": Condition(process=_compressed),
    "Rooms over 1.3 s": Condition(is_long=True),
}


def _corpus() -> Path:
    return Path(os.environ.get("IRFORGE_CORPUS") or sys.exit("This needs IRFORGE_CORPUS."))


def _middle(ir: irforge.IR) -> tuple[float | None, float | None]:
    """T30 and C50."""
    found = irforge.analyze(ir)
    clarity = [band.c50_db for band in found.bands if band.hz in (500, 1000)]
    return found.mid_t30_seconds, None if None in clarity else float(np.mean(clarity))


@cache
def rooms(is_long: bool) -> list[Room]:
    found = []
    for path in sorted(path for pattern in _ROOMS for path in _corpus().glob(pattern)):
        samples, rate = soundfile.read(path, always_2d=True)
        first = soxr.resample(samples[:, 0], rate, _RATE)
        t30, c50 = _middle(irforge.IR(first, _RATE))
        if t30 and c50 is not None and (t30 >= _LONG_SECONDS) == is_long:
            found.append(Room(first, t30, c50))
    return found


@cache
def speakers() -> list[Samples]:
    """All that each says, joined."""
    files = sorted((_corpus() / "speech/test").iterdir())
    groups = itertools.groupby(files, lambda path: path.name.split("-")[0])
    joined = (np.concatenate([soundfile.read(each)[0] for each in own]) for _, own in groups)
    return [soxr.resample(each, 16_000, _RATE) for each in joined]


def take_of(dry: Samples, room: Room, noise_db: float, random: np.random.Generator) -> Samples:
    wet = signal.oaconvolve(dry, room.samples)[: len(dry)]
    spectrum = np.fft.rfft(random.standard_normal(len(wet)))
    pink = np.fft.irfft(spectrum / np.fft.rfftfreq(len(wet), 1 / _RATE).clip(20) ** 0.5, len(wet))
    return 0.03 * (wet / wet.std() + pink / pink.std() * 10 ** (-noise_db / 20))


def _pairs(is_long: bool) -> Iterator[tuple[int, int]]:
    return itertools.product(range(len(rooms(is_long))), range(len(speakers())))


def _try_room(name: str, pair: tuple[int, int]) -> list[float]:
    """Errors of T30 and C50, whether each is in range, and whether it warned. NaN if refused."""
    condition, random = CONDITIONS[name], np.random.default_rng(pair)
    with warnings.catch_warnings(record=True, action="always") as said:
        room, voice = rooms(condition.is_long)[pair[0]], speakers()[pair[1]]
        frames = round(condition.seconds * _RATE)
        dry = np.resize(np.roll(voice, -random.integers(len(voice))), frames)
        take = condition.process(take_of(dry, room, condition.noise_db, random))
        soundfile.write(path := f"take-{os.getpid()}.wav", take, _RATE, "FLOAT")
        said.clear()
        try:
            found = irforge.match(path)
        except irforge.IrforgeError:
            return [np.nan] * 5
        has_warned = bool(said)
        t30, c50 = _middle(found.ir)
    if not found.estimate:
        return [np.nan] * 5
    times, clarities = found.estimate.t30_range_seconds, found.estimate.c50_range_db
    return [
        abs((t30 or 0) / room.t30_seconds - 1),  # A recipe too dry to have one is a miss.
        abs((c50 or 0) - room.c50_db),
        times[0] <= room.t30_seconds <= times[1],
        clarities[0] <= room.c50_db <= clarities[1],
        has_warned,
    ]


def speech_accuracy() -> None:
    """The rendered recipe against the room, with each test speaker in each room."""
    heading(
        *("Take", "Takes", "T30: median, 9 in 10", "C50: median"),
        *("In range: T30, C50", "Warned", "Refused"),
    )
    for name, condition in CONDITIONS.items():
        tried = np.array(list(in_processes(partial(_try_room, name), [*_pairs(condition.is_long)])))
        is_refused = np.isnan(tried[:, 0])
        t30, c50, *shares = tried[~is_refused].T
        in_t30, in_c50, warned = (f"{np.mean(each):.0%}" for each in shares)
        row(
            *(name, str(len(tried)), f"{np.median(t30):.1%}, {np.percentile(t30, 90):.0%}"),
            *(f"{np.median(c50):.1f} dB", f"{in_t30}, {in_c50}", warned, str(is_refused.sum())),
        )


def _octaves_db(samples: Samples) -> Samples:
    """Against their mean."""
    hz, power = signal.welch(samples, _RATE, nperseg=8192)
    sums = [power[(hz >= each / 2**0.5) & (hz < each * 2**0.5)].sum() for each in _OCTAVES_HZ]
    levels = 10 * np.log10(sums)
    return levels - levels.mean()


def _try_tone(pair: tuple[int, int]) -> list[float]:
    """The worst octave: of the dry line as it is, of it through the recipe, and of a third line."""
    random, room, voice = np.random.default_rng(pair), rooms(False)[pair[0]], speakers()[pair[1]]
    spoken, dry, third = np.array_split(np.roll(voice, -random.integers(len(voice))), 3)
    microphone = pedalboard.Pedalboard(
        [
            pedalboard.HighpassFilter(random.uniform(60, 250)),
            pedalboard.PeakFilter(random.uniform(300, 1000), random.uniform(-6, 6)),
            pedalboard.HighShelfFilter(random.uniform(2000, 4000), random.uniform(-8, 8)),
        ]
    )
    take = take_of(microphone(spoken.astype(np.float32), _RATE), room, 30, random)
    with warnings.catch_warnings(action="ignore"):
        ir = irforge.match(irforge.Audio(take, _RATE), dry=irforge.Audio(dry, _RATE)).ir
    wet = [irforge.play_through(irforge.Audio(each, _RATE), ir).samples[0] for each in (dry, third)]
    return [np.abs(_octaves_db(each) - _octaves_db(take)).max() for each in (dry, *wet)]


def speech_tone() -> None:
    """With a random microphone on each take. The three lines have no word in common."""
    heading("Line", "Worst octave: median", "Largest", "Within 2 dB")
    names = "Dry", "The `--dry` line, through the recipe", "A third line, through it"
    tried = np.array(list(in_processes(_try_tone, [*_pairs(False)])))
    for name, misses in zip(names, tried.T, strict=True):
        row(
            name,
            f"{np.median(misses):.1f} dB",
            f"{misses.max():.1f} dB",
            f"{np.mean(misses <= 2):.0%}",
        )


def speech_speed() -> None:
    """Whole commands, on 24-bit files."""
    random, voice, room = np.random.default_rng(0), speakers()[0], rooms(False)[0]
    sides = [take_of(np.resize(voice, 30 * _RATE), room, 30, random)]
    sides.append(take_of(np.resize(voice, 30 * _RATE), rooms(False)[1], 30, random))
    soundfile.write("mono.wav", sides[0], _RATE, "PCM_24")
    soundfile.write("stereo.wav", np.transpose(sides), _RATE, "PCM_24")
    soundfile.write("dry.wav", speakers()[0][: 10 * _RATE], _RATE, "PCM_24")
    for name, count in (("six-minutes", 12), ("hour", 120)):
        with soundfile.SoundFile(f"{name}.wav", "w", _RATE, 1, "PCM_24") as file:
            for _ in range(count):
                file.write(sides[0])
    heading("Take", "Cost")
    for name, arguments, rounds in (
        ("30 s, mono", ["mono.wav"], 7),
        ("30 s, stereo, with `--dry`", ["stereo.wav", "--dry", "dry.wav"], 7),
        ("6 min", ["six-minutes.wav"], 3),
        ("An hour", ["hour.wav"], 1),
    ):
        command = (*IRFORGE, "match", *arguments, "-o", "out-room.toml")
        row(name, cost(race({name: command}, rounds)[name]))
