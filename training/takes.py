"""Simulated takes: a voice in a room, through a microphone, with noise and a recorder's habits."""

from collections.abc import Sequence

import numpy as np
import pedalboard
import soxr
from numpy.random import Generator
from scipy import fft

from irforge.core.audio import Samples, Spectrum
from irforge.speech.traces import RATE, VOICE_HZ
from training.music import random_music

_KNOTS_HZ = np.geomspace(50, 8000, 16)


def random_speech(random: Generator, voices: Sequence[Samples], frames: int) -> Samples:
    """Lines by one speaker or several, faster or slower than they were read, with pauses."""
    lines, speaker = list[Samples](), int(random.integers(len(voices)))
    while sum(len(each) for each in lines) < frames:
        voice = voices[speaker]
        start = random.integers(max(1, len(voice) - 2 * RATE)) * (random.random() < 0.5)
        line = voice[start : start + frames]
        line = soxr.resample(line, RATE * np.exp(random.normal(0, 0.09)), RATE, quality="LQ")
        line[:160] *= np.linspace(0, 1, len(line[:160]))
        if random.random() < 0.25:
            line = _expand(random, line)
        pause = np.zeros(int(RATE * random.exponential(0.4)), np.float32)
        lines += [line * np.float32(10 ** (random.normal(0, 2) / 20)), pause]
        speaker = int(random.integers(len(voices))) if random.random() < 0.6 else speaker
    return np.concatenate(lines)[:frames]


def record(random: Generator, source: Samples, room: Samples) -> tuple[Samples, float]:
    """The source in that room, and how far it is over the noise in `VOICE_HZ`, in dB."""
    size = fft.next_fast_len(len(source) + len(room), real=True)
    hz = fft.rfftfreq(size, 1 / RATE)
    heard = fft.rfft(source, size) * fft.rfft(room, size) * _microphone(random, hz)
    noise, band = _noise(random, hz), slice(*np.searchsorted(hz, VOICE_HZ))
    if random.random() < 0.05:  # A score or a radio under the dialogue.
        music = fft.rfft(random_music(random, size))
        noise += music * np.linalg.norm(noise[band]) / np.linalg.norm(music[band]) * 10
    snr_db = random.uniform(0, 18) if random.random() < 0.1 else random.triangular(12, 30, 65)
    gain = np.linalg.norm(heard[band]) / np.linalg.norm(noise[band]) / 10 ** (snr_db / 20)
    take, floor = fft.irfft([heard, noise * np.float32(gain)], size)[:, : len(source)]
    if random.random() < 0.25:
        take = _edit(random, take)
    if random.random() < 0.25:  # Traffic comes and goes.
        gains = random.lognormal(0, random.uniform(0.05, 0.4), random.integers(3, 40))
        floor *= np.interp(np.linspace(0, len(gains) - 1, len(take)), np.arange(len(gains)), gains)
    return _process(random, (take + floor) / (12 * (take + floor).std())), snr_db


def _edit(random: Generator, take: Samples) -> Samples:
    """With a few cuts, to room tone or to another moment. A word that is cut off has no tail."""
    for _ in range(random.integers(1, 2 + len(take) // (4 * RATE))):
        cut = random.integers(len(take))
        pause = np.zeros(int(RATE * random.uniform(0, 1.2)) * (random.random() < 0.7), np.float32)
        rest = np.roll(take[cut:], random.integers(len(take)))
        take = np.concatenate([take[:cut], pause, rest])[: len(take)]
    return take


def _expand(random: Generator, line: Samples) -> Samples:
    """With less of the reader's own room and noise, as a booth would have it."""
    blocks = line[: len(line) // 80 * 80].reshape(-1, 80)
    power = np.convolve((blocks**2).mean(axis=1), np.hanning(7) / 3)[3:-3]
    gains = power / (power + power.mean() * 10 ** (random.uniform(-28, -14) / 10) + 1e-20)
    smooth = np.interp(np.arange(len(line)), 80 * np.arange(len(gains)) + 40, gains)
    expanded: Samples = line * smooth.astype(np.float32)
    return expanded


def _colour(hz: Samples, decibels: Samples) -> Samples:
    return np.interp(hz, _KNOTS_HZ, 10 ** (decibels / 20)).astype(np.float32)


def _microphone(random: Generator, hz: Samples) -> Samples:
    octaves = np.log2(_KNOTS_HZ / 700)
    decibels = random.normal(0, random.uniform(0, 5), 16) + random.normal(0, 1.7) * octaves
    if random.random() < 0.5:
        decibels -= 10 * np.log10(1 + (random.uniform(40, 300) / _KNOTS_HZ) ** 4)
    return _colour(hz, decibels)


def _noise(random: Generator, hz: Samples) -> Spectrum:
    """Of any colour from white to brown. It may hum or buzz."""
    decibels = random.uniform(-6, 0) * np.log2(_KNOTS_HZ) + random.normal(0, 2, 16)
    noise = (random.random(2 * len(hz), np.float32) - 0.5).view(np.complex64)
    noise *= _colour(hz, decibels - decibels.max())
    if random.random() < 0.25:
        partials = np.arange(1, 20)
        levels = random.lognormal(0, 1, len(partials)) / partials ** random.uniform(0.5, 2.5)
        bins = np.searchsorted(hz, random.choice([50, 60, random.uniform(70, 400)]) * partials)
        noise[bins] += levels * random.lognormal(0.5, 1.3) * np.linalg.norm(noise)
    return noise


def _process(random: Generator, take: Samples) -> Samples:
    """Now and then a compressor, clipping, a telephone's bandwidth or an MP3."""
    if random.random() < 0.12:
        take = pedalboard.Compressor(
            threshold_db=random.uniform(-34, -16),
            ratio=random.uniform(2, 6),
            attack_ms=random.uniform(1, 20),
            release_ms=random.uniform(50, 300),
        )(take, RATE)
    if random.random() < 0.03:
        take = np.clip(take, *np.percentile(take, [0.5, 99.5]).astype(np.float32))
    if random.random() < 0.02:
        take = pedalboard.MP3Compressor(random.uniform(2, 9))(take / np.abs(take).max(), RATE)
    if random.random() < 0.04:
        rate = int(random.choice([8000, 11_025]))
        take = soxr.resample(soxr.resample(take, RATE, rate), rate, RATE)
    return take
