"""Built-in dry sounds, synthesised so that recipes and auditions need no files.

Recipes use them as raw material, so a sound never changes once it is released: add a new one.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from irforge.core.audio import Audio, Samples
from irforge.dsp.levels import peak
from irforge.dsp.spectral.filters import butterworth
from irforge.dsp.temporal.cutting import fade

RATE = 48_000
_PEAK = 0.5
_HIGHEST_PARTIAL_HZ = 12_000

Event = tuple[float, Samples]


def _clock(seconds: float) -> Samples:
    return np.arange(round(seconds * RATE)) / RATE


def _hz(midi_note: float) -> float:
    return float(440 * 2 ** ((midi_note - 69) / 12))


def _noise(seconds: float, seed: int, low_hz: float, high_hz: float) -> Samples:
    white = np.random.RandomState(seed).standard_normal((1, round(seconds * RATE)))
    band = butterworth(white, RATE, kind="highpass", cutoff_hz=low_hz, order=2)
    band = butterworth(band, RATE, kind="lowpass", cutoff_hz=high_hz, order=2)[0, : white.size]
    normalised: Samples = band / band.std()
    return normalised


def _sequence(events: Sequence[Event]) -> Samples:
    placed = [(round(start * RATE), sound) for start, sound in events]
    total = np.zeros(max(start + len(sound) for start, sound in placed))
    for start, sound in placed:
        total[start : start + len(sound)] += fade(sound[None], fade_in=8, fade_out=1440)[0]
    return total


def _membrane(t: Samples, hz: float, bend: float, ring_seconds: float) -> Samples:
    cycles = hz * (t + bend * 0.025 * (1 - np.exp(-t / 0.025)))
    ring: Samples = np.sin(2 * np.pi * cycles) * np.exp(-t / ring_seconds)
    return ring


def _drums() -> Samples:
    t = _clock(0.3)
    kick = _membrane(t, 52, 2.2, 0.08) + 0.1 * _noise(0.3, 1, 800, 5000) * np.exp(-t / 0.004)
    snare = 0.5 * _membrane(t, 185, 0.4, 0.04)
    snare += 0.22 * _noise(0.3, 2, 1200, 9000) * np.exp(-t / 0.045)
    hat = 0.07 * _noise(0.3, 3, 6500, 15_000) * np.exp(-t / 0.014)
    beat = 0.6
    return _sequence(
        [(beat * when, kick) for when in (0, 1.5, 2, 4)]
        + [(beat * when, snare) for when in (1, 3, 5)]
        + [(beat * eighth / 2, hat * (1 - 0.4 * (eighth % 2))) for eighth in range(8)]
    )


def _string(midi_note: int, seconds: float) -> Samples:
    t = _clock(seconds)
    total = np.zeros(len(t))
    for k in range(1, min(28, int(_HIGHEST_PARTIAL_HZ / _hz(midi_note))) + 1):
        hz = _hz(midi_note) * k * np.sqrt(1 + 1e-4 * k * k)
        # Plucked a seventh of the way along; high partials die first.
        total += (
            np.sin(np.pi * k / 7.3)
            / k**1.4
            * np.sin(2 * np.pi * hz * t)
            * np.exp(-t * (2 + hz / 350))
        )
    plucked: Samples = total + 0.03 * _noise(seconds, midi_note, 1500, 7000) * np.exp(-t / 0.005)
    return plucked


def _pluck() -> Samples:
    notes = ((0, 45), (0.3, 52), (0.6, 60), (0.9, 64), (1.5, 67), (1.8, 71), (2.4, 69), (2.42, 57))
    return _sequence([(start, _string(note, 0.8)) for start, note in notes])


def _sustained(
    midi_note: int, seconds: float, vibrato_cents: float, weight: Callable[[int, float], float]
) -> Samples:
    """A held note. `weight` gives each partial's level from its number and frequency."""
    t = _clock(seconds)
    cents = vibrato_cents * np.sin(2 * np.pi * 5.3 * t) * np.minimum(t / 0.7, 1)
    cents += 3 * _noise(seconds, midi_note, 2, 25)
    phase = 2 * np.pi * np.cumsum(_hz(midi_note) * 2 ** (cents / 1200)) / RATE
    total = np.zeros(len(t))
    for k in range(1, min(48, int(_HIGHEST_PARTIAL_HZ / _hz(midi_note))) + 1):
        total += weight(k, k * _hz(midi_note)) * np.sin(k * phase + k * k)
    total += 0.02 * total.std() * _noise(seconds, midi_note + 1, 400, 5000)
    swelled: Samples = fade(total[None], fade_in=RATE // 10, fade_out=RATE // 4)[0]
    return swelled


def _formants(hz: float, *peaks: tuple[float, float, float]) -> float:
    return sum(level / (1 + ((hz - centre) / width) ** 2) for centre, width, level in peaks)


def _reed() -> Samples:
    return _sustained(62, 3, 5, lambda k, hz: (1 if k % 2 else 0.15) / k / (1 + (hz / 3500) ** 2))


def _bowed() -> Samples:
    body = ((290, 90, 1.0), (520, 150, 0.8), (2600, 900, 1.2))
    return _sustained(55, 3, 22, lambda k, hz: (0.15 + _formants(hz, *body)) / k)


def _choir() -> Samples:
    vowel = ((700, 120, 1.0), (1150, 140, 0.6), (2800, 250, 0.5))
    voices = [
        _sustained(note, 3, 28, lambda k, hz: (0.03 + _formants(hz, *vowel)) / k**0.7)
        for note in (45, 52, 57, 61)
    ]
    return _sequence([(0.037 * index, voice) for index, voice in enumerate(voices)])


def _bell() -> Samples:
    t = _clock(3)
    ratios = (0.5, 1, 1.19, 1.5, 2, 2.51, 2.66, 3.01, 4.17, 5.43, 6.8, 8.21, 9.73, 11.4)
    total = 0.2 * _noise(3, 4, 1500, 9000) * np.exp(-t / 0.004)
    for ratio in ratios:
        # Each mode is a close pair, which is what makes a bell beat.
        pair = np.sin(2 * np.pi * 523 * ratio * t) + 0.6 * np.sin(2 * np.pi * 524.1 * ratio * t)
        total += pair * np.exp(-t * (0.9 + 0.3 * ratio)) / (1 + ratio) ** 0.7
    return _sequence([(0, total)])


def _phrase() -> Samples:
    drums, pluck = _drums(), _pluck()
    return _sequence([(0, drums / peak(drums)), (4.2, 0.7 * pluck / peak(pluck))])


SOURCES: dict[str, Callable[[], Samples]] = {
    "phrase": _phrase,
    "drums": _drums,
    "pluck": _pluck,
    "reed": _reed,
    "bowed": _bowed,
    "choir": _choir,
    "bell": _bell,
}


@cache
def built_in(name: str) -> Audio:
    sound = SOURCES[name]()[None]
    sound = sound * (_PEAK / peak(sound))
    sound.flags.writeable = False  # Every caller gets the same one.
    return Audio(sound, RATE)
