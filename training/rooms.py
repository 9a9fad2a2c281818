"""Random rooms, as decaying noise by octave.

They vary more than real ones do, so that the network meets nothing new in a real one.
"""

import numpy as np
from numpy.random import Generator
from scipy import fft

from irforge.core.audio import Samples
from irforge.speech.traces import OCTAVES_HZ, RATE

_CENTRES_HZ = np.array([63, *OCTAVES_HZ, 8000])
_OCTAVES = np.log2(_CENTRES_HZ / 707)  # From the middle.
_LEAD = 160  # Frames in which the octave filters may ring ahead.


def random_room(random: Generator) -> Samples:
    """An IR at the network's rate."""
    usual = random.random() < 0.7
    middle = np.exp(random.normal(np.log(0.6), 0.5) if usual else random.uniform(-2.3, 1.9))
    times = middle * np.exp(_wander(random, 0.1) + random.normal(-0.04, 0.07) * _OCTAVES)
    times = 1 / (1 / times + random.uniform(0.1, 1.5) * (_CENTRES_HZ / 8000) ** 1.7)  # The air.
    seconds = np.arange(int(RATE * np.clip(1.15 * times[1:].max(), 0.2, 6))) / RATE
    power = _decays(random, times, seconds.astype(np.float32))
    bands = np.sqrt(power) * _arrivals(random, seconds, middle).astype(np.float32)
    bands /= np.linalg.norm(bands, axis=1, keepdims=True)

    # A larger room is heard from further away, and a voice beams its treble.
    direct_db = random.normal(-1 - 3 * np.log(middle / 0.6), 7) + _wander(random, 1.5)
    direct_db += random.normal(0.7, 0.9) * _OCTAVES + 25 * (middle < 0.3) * (random.random() < 0.2)
    direct = _direct_sound(random)
    bands[:, : len(direct)] += 10 ** (direct_db[:, None] / 20) * direct
    bands /= np.linalg.norm(bands, axis=1, keepdims=True)
    return _join_octaves(bands)


def _wander(random: Generator, step: float) -> Samples:
    """A random walk over the octaves, which is 0 in the middle."""
    walk = np.cumsum(random.normal(0, step, len(_OCTAVES)))
    centred: Samples = walk - walk[3:5].mean()
    return centred


def _decays(random: Generator, times: Samples, seconds: Samples) -> Samples:
    """Power by octave and time: one slope, perhaps with a quicker one ahead or a slower behind."""

    def slope(t60s: Samples) -> Samples:
        rates = (13.8 / t60s[:, None]).astype(np.float32)
        power: Samples = rates * np.exp(-np.minimum(rates * seconds, 40))
        return power

    def gains(decibels: float) -> Samples:
        return (10 ** ((decibels + _wander(random, 1.5))[:, None] / 10)).astype(np.float32)

    power = slope(times)
    if random.random() < 0.5:  # The walls and the furniture near by.
        power += gains(random.uniform(-10, 6)) * slope(times * random.uniform(0.05, 0.5))
    if random.random() < 0.25:  # The room next door.
        power += gains(random.uniform(-25, -8)) * slope(times * random.uniform(1.1, 2))
    if random.random() < 0.4:  # Far from the source, the sound takes time to build up.
        swell = np.exp(-np.minimum(seconds / (times[3] * random.uniform(0.01, 0.12)), 40))
        power *= (1 - random.uniform(0.4, 1) * swell).astype(np.float32)
    return power


def _arrivals(random: Generator, seconds: Samples, decay: float) -> Samples:
    """Noise of even power that starts as separate echoes, after a gap, and swells and dips."""
    mixing = random.uniform(0.005, 0.08) * np.sqrt(decay)
    density = np.clip((seconds / mixing) ** 2 / 4, 0.002, 1)
    noise = random.normal(size=len(seconds)) * (random.random(len(seconds)) < density)
    knots = np.geomspace(0.005, 6, 24)
    ripple_db = random.normal(0, random.uniform(0, 3), len(knots)) / (1 + knots / 0.15)
    gains = np.interp(seconds, knots, 10 ** (ripple_db / 20)) / np.sqrt(density)
    if random.random() < 0.15:  # A slap off a far wall.
        at = random.uniform(0.02, 0.15)
        gains *= 1 + random.uniform(1, 6) * (np.abs(seconds - at) < 0.001)
    arrivals: Samples = noise * gains * (seconds > random.uniform(0.001, 0.02) * np.sqrt(decay))
    return arrivals


def _direct_sound(random: Generator) -> Samples:
    """A spike, with what a table or the floor adds to it."""
    frames = np.arange(80)
    direct = random.normal(0, random.uniform(0, 0.25), 80) * np.exp(-frames / random.uniform(3, 40))
    direct[0] = 1
    unit: Samples = direct / np.linalg.norm(direct)
    return unit


def _join_octaves(bands: Samples) -> Samples:
    """Each row's own octave, through crossovers that add up to 1."""
    frames = bands.shape[1] + _LEAD
    size = fft.next_fast_len(frames + _LEAD, real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(size, 1 / RATE), 1) / 707)
    shares = [np.interp(octaves, _OCTAVES, row) for row in np.eye(len(_OCTAVES))]
    spectra = fft.rfft(np.pad(bands, ((0, 0), (_LEAD, 0))), size)
    room: Samples = fft.irfft((spectra * np.array(shares, np.float32)).sum(axis=0), size)[:frames]
    return room
