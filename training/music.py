"""Random music, so that the network learns what is not speech: notes, chords and drums."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from irforge.core.audio import Samples
from irforge.speech.traces import RATE

_TABLE = 2048
_PARTIALS = np.arange(1, 40)
_BODY_HZ = np.geomspace(150, 7000, 12)
_SCOOP_SECONDS = 0.04
_VIBRATO = 35  # Radians a second.
_SCALE = (0, 2, 4, 5, 7, 9, 11)


def random_music(random: Generator, frames: int) -> Samples:
    """One part to four, in time with each other."""
    beat = random.uniform(0.09, 0.45)
    music = np.zeros(frames, np.float32)
    for _ in range(random.choice([1, 1, 1, 2, 3, 4])):
        part = (_drums if random.random() < 0.25 else _notes)(random, frames, beat)
        music += part / (part.std() + 1e-9) * random.lognormal(0, 0.5)
    return music


def _notes(random: Generator, frames: int, beat: float) -> Samples:
    """One instrument or a section of them: plucked, blown, bowed or sung."""
    instrument = _Instrument(random)
    key, degree = np.exp(random.uniform(np.log(55), np.log(900))), 7
    chord, rests = random.choice([1, 1, 1, 3]), random.uniform(0, 0.5)
    lengths = [1, 1, 1, 2] if random.random() < 0.4 else [1, 1, 1, 2, 2, 3, 4, 8]
    part, start = np.zeros(frames + 8 * RATE, np.float32), 0
    while start < frames:
        length = beat * random.choice(lengths) * random.lognormal(0, 0.08)
        degree = int(np.clip(degree + random.integers(-3, 4), 0, 13))
        held = length * random.uniform(0.5, 1)
        for step in (
            range(degree, degree + 2 * chord, 2) if not start or random.random() > rests else ()
        ):
            note = instrument.play(key * 2 ** (step // 7 - 1 + _SCALE[step % 7] / 12), held)
            part[start : start + len(note)] += note
        start += int(RATE * length)
    return part[:frames]


class _Instrument:
    def __init__(self, random: Generator) -> None:
        def now_and_then(most: float) -> float:
            return random.uniform(0, most) * (random.random() < 0.5)

        self._random = random
        self._timbre = random.lognormal(0, now_and_then(1), len(_PARTIALS))
        self._timbre /= _PARTIALS ** random.uniform(0, 2.5)
        self._body_db = random.normal(0, now_and_then(12), len(_BODY_HZ))  # Or a singer's vowel.
        self._ring = random.choice([random.uniform(0.05, 0.8), 10, 10])
        self._attack, self._release = np.exp(random.uniform([-6, -4.8], [-2.3, -1.5]))
        self._vibrato, self._scoop = now_and_then(0.04), now_and_then(0.2)
        self._drift, self._brass = now_and_then(0.06), now_and_then(2)
        self._breath = 10 ** (random.uniform(-60, -15) / 20)
        self._players = random.choice([1, 1, 1, 3])

    def play(self, hz: float, held: float) -> Samples:
        random = self._random
        seconds = np.arange(int(RATE * (held + 5 * self._release)), dtype=np.float32) / RATE
        envelope = np.minimum(seconds / self._attack, 1)
        envelope *= np.exp(-seconds / self._ring - np.maximum(seconds - held, 0) / self._release)
        gains = self._timbre * 10 ** (np.interp(hz * _PARTIALS, _BODY_HZ, self._body_db) / 20)
        gains *= hz * _PARTIALS < 0.45 * RATE
        bright, dull = (fft.irfft(np.r_[0, gains / _PARTIALS**tilt], _TABLE) for tilt in (0, 2))
        brightness = (envelope + 1e-9) ** self._brass  # Brass is brighter where it is louder.
        note = self._breath * random.standard_normal(len(seconds), np.float32)
        for _ in range(self._players):
            places = (hz * _TABLE * self._bend(seconds)).astype(int) % _TABLE
            note += (dull[places] + brightness * (bright - dull)[places]) / (bright.std() + 1e-9)
        played: Samples = note * envelope * random.lognormal(0, 0.35)
        return played

    def _bend(self, seconds: Samples) -> Samples:
        """Time, warped so that the note slides into its pitch, wavers and drifts from it."""
        random = self._random
        scoop = self._scoop * random.normal(0.5, 0.5) * _SCOOP_SECONDS
        bent = seconds * random.lognormal(0, 0.004) + scoop * np.exp(-seconds / _SCOOP_SECONDS)
        bent += self._vibrato / _VIBRATO * np.sin(_VIBRATO * seconds + random.uniform(0, 7))
        warped: Samples = bent + self._drift * random.normal() * seconds**2 / (1 + seconds)
        return warped


def _drums(random: Generator, frames: int, beat: float) -> Samples:
    """A few hits in a pattern, or as loosely timed as claps and footsteps are."""
    part, looseness = np.zeros(frames + 2 * RATE, np.float32), random.choice([0.01, 0.3])
    seconds, hz = np.arange(RATE) / RATE, fft.rfftfreq(RATE, 1 / RATE) + 1
    for _ in range(random.integers(1, 5)):
        centre = np.exp(random.uniform(np.log(60), np.log(7000)))
        colour = 1 / (1 + np.abs(np.log2(hz / centre)) * random.uniform(0.3, 3)) ** 2
        hit = fft.irfft(fft.rfft(random.normal(size=RATE)) * colour)
        pitch = min(centre, 400) * (1 + random.uniform(0, 1) * np.exp(-seconds / 0.03))
        hit = hit / hit.std() + random.exponential(2) * np.sin(2 * np.pi * np.cumsum(pitch) / RATE)
        hit *= np.exp(-seconds / np.exp(random.uniform(-5, -1.6))) * random.lognormal(0, 0.6)
        pattern = random.random(8) < random.uniform(0.1, 0.7)
        pattern[random.integers(8)] = True
        for step in np.flatnonzero(np.resize(pattern, int(frames / RATE / beat))):
            start = int(RATE * beat * abs(step + random.normal(0, looseness)))
            part[start : start + RATE] += hit * random.lognormal(0, 0.2)
    return part[:frames]
