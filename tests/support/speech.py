"""Takes for the tests of `match`: a voice, in a room whose figures are known, with noise."""

from functools import cache

import numpy as np
import scipy.signal
import soundfile
import soxr

from support.make import decaying, pink
from support.measure import RATE, db, energy, octave, through

_VOWELS = [(730, 1090, 2440), (530, 1840, 2480), (390, 1990, 2550), (570, 840, 2410)]


@cache
def babble(seconds=8, seed=0):
    """Syllables with no meaning, for where there is no corpus: a gliding buzz through formants."""
    random, syllables = np.random.default_rng(seed), []
    while sum(map(len, syllables)) < seconds * RATE:
        frames = round(RATE * random.uniform(0.09, 0.3))
        hz = np.geomspace(*random.uniform(95, 160, 2), frames)
        buzz = scipy.signal.lfilter([1], [1, -0.9], np.diff(np.cumsum(hz) // RATE, prepend=0))
        halves = []
        for vowel in random.choice(_VOWELS, 2):
            halves.append(buzz)
            for formant in vowel * random.uniform(0.85, 1.15, 3):
                peak = scipy.signal.iirpeak(formant, formant / 110, RATE)
                halves[-1] = 0.03 * halves[-1] + scipy.signal.lfilter(*peak, halves[-1])
        glide = np.linspace(0, 1, frames)
        voiced = halves[0] / halves[0].std() * (1 - glide) + halves[1] / halves[1].std() * glide
        hiss = np.diff(random.standard_normal(round(RATE * random.uniform(0.02, 0.1))))
        syllables += [
            hiss * np.hanning(len(hiss)) * random.uniform(0, 0.4),
            voiced * scipy.signal.windows.tukey(frames, 0.4) * random.lognormal(0, 0.4),
            np.zeros(round(RATE * random.choice([0, 0, 0.02, 0.06, 0.4]))),
        ]
    return 0.03 * np.concatenate(syllables)[None, : seconds * RATE]


@cache
def spoken(corpus, speaker):
    """All that one of the four test speakers says."""
    files = sorted((corpus / "speech/test").iterdir())[6 * speaker : 6 * speaker + 6]
    return soxr.resample(np.concatenate([soundfile.read(f)[0] for f in files]), 16_000, RATE)[None]


def plain_room(t60=0.6, direct_db=-3, channels=1):
    """A click, and a tail in which every octave takes `t60`."""
    samples = decaying(t60, channels)
    samples /= np.linalg.norm(samples, axis=1, keepdims=True)
    samples[:, 0] = 10 ** (direct_db / 20)
    return samples


def take_in(room, voice, noise_db=30):
    wet = through(voice, room)[:, : voice.shape[1]]
    noise = pink(len(wet), wet.shape[1] // RATE + 1)[:, : wet.shape[1]]
    return 0.03 * (wet / wet.std() + noise / noise.std() * 10 ** (-noise_db / 20))


def middle_c50(samples):
    """Of an IR that starts with its direct sound. The filter's own delay is left out."""
    start = np.argmax(abs(samples).max(axis=0) > 0.1 * abs(samples).max())
    early = np.arange(samples.shape[1]) < start + RATE // 20
    return np.mean(
        [
            db(energy(octave(samples * early, hz)) / energy(octave(samples * ~early, hz)))
            for hz in (500, 1000)
        ]
    )
