"""Other people's sweep files, and takes of them with known responses and known flaws."""

import functools
import warnings

import numpy as np
import scipy.signal
import soundfile
import soxr

import irforge
from support.measure import RATE, db, energy, same_length


def gap(seconds, rate=RATE):
    return np.zeros(round(seconds * rate))


def sweep(seconds, low=20, high=20_000, *, method="logarithmic", fade=0.01, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    wave = scipy.signal.chirp(time, low, seconds, high, method, phi=-90)
    return 0.25 * wave * scipy.signal.windows.tukey(len(time), 2 * fade / seconds)


def rew_tracks(body, tail=1.14, rate=RATE):
    """As REW exports them: a sweep, and a timing chirp and dither on each side of it."""
    chirp = sweep(0.341, rate * 5 / 48, rate * 20 / 48, method="linear", fade=0.003, rate=rate)
    dither = np.random.default_rng(0).choice([-1, 0, 1], rate // 2) / 2**15
    parts = [dither, gap(0.5, rate), chirp, gap(0.27, rate), body, gap(tail, rate), chirp]
    parts += [gap(0.2, rate), dither]
    marks = np.concatenate([part * (part is not body) for part in parts])
    return np.concatenate(parts) - marks, marks


def speaker_in_room(t60=0.5, delay=200, *, rate=RATE, seed=0, tail=0.03):
    time = np.arange(round(1.3 * t60 * rate)) / rate
    diffuse = np.random.default_rng(seed).standard_normal(len(time)) * 10 ** (-3 * time / t60)
    band = scipy.signal.butter(2, [60, rate / 3], "band", fs=rate, output="sos")
    ir = scipy.signal.sosfilt(band, np.r_[np.zeros(delay), 1, tail * diffuse, gap(0.05, rate)])
    return 0.9 * ir / abs(np.fft.rfft(ir)).max()


def drifted(take, ppm):
    return soxr.resample(take, 1, 1 + ppm / 1e6, "VHQ") if ppm else take


def noisy(take, level_db, seed=1):
    return take + np.random.default_rng(seed).standard_normal(take.shape) * 10 ** (level_db / 20)


ROOM = speaker_in_room()
PLAIN = np.r_[sweep(3), gap(1)]


def through(played, ir=ROOM, noise_db=-100, seed=1):
    return noisy(scipy.signal.fftconvolve(played, ir), noise_db, seed)


def murmur(seconds, rate=RATE, band=(120, 1500), seed=2):
    hiss = np.random.default_rng(seed).standard_normal(round(seconds * rate))
    sos = scipy.signal.butter(2, band, "band", fs=rate, output="sos")
    sound = scipy.signal.sosfilt(sos, hiss) * np.hanning(len(hiss))
    return sound / sound.std()


def deconvolved(played, *takes, rate=RATE, **options):
    """The IRs, and all of the warnings as one text."""
    audio = (irforge.Audio(np.atleast_2d(each), rate) for each in (played, *takes))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", irforge.IrforgeWarning)
        irs = irforge.deconvolve(*audio, **options)
    return irs, " ".join(str(each.message) for each in caught)


def best_null_db(got, wanted, rate=RATE, low=50, high=16_000):
    """In a band, at the best delay and the true gain."""
    got, wanted = same_length(np.atleast_2d(got), np.atleast_2d(wanted))
    size = scipy.fft.next_fast_len(2 * got.shape[1], real=True)
    hz = np.fft.rfftfreq(size, 1 / rate)
    inside = (hz >= low) & (hz <= high)
    got, wanted = (np.fft.rfft(each, size) for each in (got, wanted))
    cross = (got * wanted.conj()).sum(axis=0) * inside
    whole = np.fft.irfft(cross, size).argmax()
    omega, cross = 2 * np.pi * hz[inside] / rate, cross[inside]
    near = whole + np.linspace(-1, 1, 9)
    lag = max(near, key=lambda lag: (cross * np.exp(1j * omega * lag)).real.sum())
    for _ in range(3):
        turned = cross * np.exp(1j * omega * lag)
        lag -= np.clip((omega * turned.imag).sum() / (omega**2 * turned.real).sum(), -0.2, 0.2)
    error = got[:, inside] * np.exp(1j * omega * lag) - wanted[:, inside]
    return db(energy(abs(error)) / energy(abs(wanted[:, inside])))


def two_way(samples, hz=2500, rate=RATE):
    """Through a fourth-order Linkwitz-Riley crossover, whose sum is this all-pass."""
    poles = np.poly(scipy.signal.butter(2, hz, fs=rate, output="zpk")[1])
    return scipy.signal.lfilter(poles[::-1], poles, samples)


def thump(hz=50, seconds=0.06, rate=RATE):
    time = np.arange(round(10 * seconds * rate)) / rate
    return np.sin(2 * np.pi * hz * time) * np.exp(-time / seconds)


def real_rooms(corpus):
    return sorted([*corpus.glob("locations/*.wav"), *corpus.glob("rooms/*.wav")])


@functools.cache
def real(path, rate=RATE):
    """Its first channel."""
    samples, own = soundfile.read(path, always_2d=True)
    return soxr.resample(np.pad(samples[:, 0], 100), own, rate, "VHQ")
