"""Measuring an IR for the library, and the words that its figures earn it."""

import math
from collections.abc import Sequence

import numpy as np

from irforge.analysis.analysis import DecayMeter
from irforge.analysis.distance import distances, in_jnds
from irforge.analysis.signature import OCTAVES_HZ, Signature, signature_of
from irforge.core.audio import IR, Samples
from irforge.decay.bands import MIDDLE_HZ
from irforge.decay.lundeby import find_crossing
from irforge.dsp.temporal.extent import audible_frames
from irforge.library.entries import Figures

# Each pair leaves the middle of real rooms without a word.
_DARK_DB, _BRIGHT_DB = -8.0, -1.5  # 4 and 8 kHz against 250 Hz to 1 kHz. A hall has about -5.
_SHORT_SECONDS, _LONG_SECONDS = 1.0, 2.5
_WIDE, _NARROW, _MONO = 0.3, 0.7, 0.999  # The correlation of left and right.
_SPARSE, _DENSE = 0.6, 0.9
_NOISY_DB = 45.0  # The range over the noise that ISO 3382-1 asks for, to measure T30.
_OVER_DB = -40.0  # Where a sound with no decay is taken to end.


def measure_figures(ir: IR) -> Figures:
    meter = DecayMeter(ir)
    signature = signature_of(ir, judge=meter.judge)
    bands = [meter.bands.octave(hz) for hz in MIDDLE_HZ]
    middle = [meter.figures(band) for band in bands]
    t30, character = meter.mid_t30_seconds(middle), meter.judge.character
    seconds = t30 or _seconds_without_t30(meter, signature, ir.sample_rate)
    is_cramped = character == "reverb" and (middle[-1].range_db or math.inf) < _NOISY_DB
    floor = find_crossing(bands[-1].power, bands[-1].rate) if is_cramped else None
    tilt_db = _tilt_db(signature.tone_db)
    earned = {
        "dark": tilt_db < _DARK_DB,
        "bright": tilt_db > _BRIGHT_DB,
        "short": seconds < _SHORT_SECONDS,
        "long": seconds > _LONG_SECONDS,
        "wide": signature.correlation < _WIDE,
        "narrow": signature.correlation > _NARROW,
        "mono": signature.correlation > _MONO,  # The same in both channels.
        "dense": character not in ("echoes", "eq") and signature.density > _DENSE,
        "sparse": character == "echoes" or (character != "eq" and signature.density < _SPARSE),
        "noisy": floor is not None and floor.is_floor,
    }
    words = [*(word for word, holds in earned.items() if holds), character, ir.layout]
    return Figures(character, ir.layout, t30, seconds, words, [signature_row(signature)])


def signature_row(signature: Signature) -> str:
    return " ".join(f"{each:.2f}" for each in in_jnds(signature))


def distances_to(like: Signature, rows: Sequence[str]) -> list[float]:
    """To each of these `signature_row`s."""
    every = np.loadtxt([signature_row(like), *rows])  # All rounded alike.
    apart: list[float] = distances(every[0], every[1:]).tolist()
    return apart


def _tilt_db(tone_db: Samples) -> float:
    treble, middle = tone_db[OCTAVES_HZ >= 4000], tone_db[np.isin(OCTAVES_HZ, (250, 500, 1000))]
    return -math.inf if np.isnan(treble).all() else float(np.nanmean(treble) - np.nanmean(middle))


def _seconds_without_t30(meter: DecayMeter, signature: Signature, sample_rate: int) -> float:
    """For a reverb whose noise hides its T30, the decay above the noise. Otherwise its length."""
    decays = signature.decay_seconds[:, np.isin(OCTAVES_HZ, MIDDLE_HZ)].mean(axis=1)
    if meter.judge.character == "reverb" and len(clear := decays[np.isfinite(decays)]):
        return float(clear[-1])
    return max(1, audible_frames(meter.samples, _OVER_DB) - meter.onset) / sample_rate
