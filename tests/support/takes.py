"""Other people's sweep files, and takes of them with known responses and known flaws."""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy.signal
import soxr

import irforge
from irforge.capture.stimulus.excitations import playable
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


@dataclass
class Case:
    """`allowed_db` is the null of a division that knows the response's start, end and drift."""

    rate: int
    played: np.ndarray
    take: np.ndarray
    truth: np.ndarray
    band: tuple[float, float]
    allowed_db: float
    traits: dict


def random_case(seed):
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    rate, seconds = one_of(16_000, 16_000, 16_000, 44_100), between(1, 8)
    low, high = one_of(10, 20, 20, 50, 100), rate * one_of(0.49, 0.45, 0.42, 0.2)
    traits = {
        "kind": one_of("exponential", "exponential", "exponential", "linear"),
        "markers": one_of("own", "rew", "beeps", None, None),
        "response": one_of("room", "room", "cabinet", "echoes", "swell"),
        "ppm": one_of(0, 0, between(3, 150) * one_of(-1, 1)),
        "noise_db": -random.uniform(30, 110),
        "stray": one_of(None, None, None, "before", "during", "after"),
        "ends": one_of("late", "late", "late", "late", "in the tail", "with the sweep"),
        "tail": one_of(1.0, 1.0, 1.0, 1.0, 0.3),  # The pause after the sweep, against its need.
    }
    truth = _response(traits["response"], rate, random, between)
    tail = max(0.2, traits["tail"] * (len(truth) / rate + 0.3))
    if traits["markers"] == "own":
        shape = {"seconds": seconds, "from_hz": low, "to_hz": high, "tail_seconds": tail}
        played = playable(traits["kind"], sample_rate=rate, **shape).samples[0]
        start, frames = round(0.8 * rate), round(seconds * rate)
    else:
        method = "linear" if traits["kind"] == "linear" else "logarithmic"
        body = sweep(seconds, low, high, method=method, fade=one_of(0, 0.005, 0.05), rate=rate)
        if traits["markers"] == "rew":
            played = sum(rew_tracks(body, tail, rate))
            start = rate // 2 + sum(round(part * rate) for part in (0.5, 0.341, 0.27))
        else:
            beep = gap(0, rate)
            if traits["markers"]:
                beep = 0.1 * murmur(0.1, rate, (300, 5000), seed)
            pause = gap(one_of(0.3, 1) if traits["markers"] else one_of(0, 0.5), rate)
            played = np.r_[beep, pause, body, gap(tail, rate), beep]
            start = len(beep) + len(pause)
        frames = len(body)
    delay = round(one_of(0, between(0.001, 3)) * rate)
    wet = np.r_[
        np.zeros(delay), scipy.signal.fftconvolve(played, truth), gap(between(0.1, 4), rate)
    ]
    begin, level = delay + start, wet[delay + start :][: frames + len(truth)].std()
    junk = random.standard_normal(len(wet))
    if random.random() < 0.4:
        junk += 0.3 * scipy.signal.lfilter([1], [1, -0.99], random.standard_normal(len(wet)))
    junk *= level * 10 ** (traits["noise_db"] / 20) / junk.std()
    if traits["stray"]:
        sound = murmur(between(0.01, 0.8), rate, (between(80, 400), between(1000, 7000)), seed)
        end = begin + frames + len(truth)
        first, last = {"before": (0, begin), "during": (begin, end)}.get(
            traits["stray"], (end, len(wet))
        )
        if last - first > len(sound):
            at = random.integers(first, last - len(sound))
            junk[at : at + len(sound)] += level * between(0.01, 1) * sound
    stop = {"in the tail": len(truth) // 3, "with the sweep": 0}.get(traits["ends"], len(wet))
    take = (drifted(wet, traits["ppm"])[: len(wet) - 200] + junk[:-200])[: begin + frames + stop]
    # A linear sweep is through the bass before it has faded in.
    faded_in = 0.06 / seconds * high * (traits["kind"] == "linear")
    band = max(50, 1.5 * low + faded_in), min(16_000, 0.8 * high)
    size = scipy.fft.next_fast_len(len(wet), real=True)
    source = np.fft.rfft(played[start : start + frames], size)
    hz = np.fft.rfftfreq(size, 1 / rate)
    inverse = (hz > band[0]) * (hz < band[1]) / np.where(abs(source) > 0, source, 1)
    error = np.fft.irfft(np.fft.rfft(junk, size) * inverse, size)[begin : begin + len(truth)]
    signal = np.fft.irfft(np.fft.rfft(truth, size) * (inverse != 0), size)
    scale = 0.5 / abs(take).max()
    if traits["response"] == "echoes":  # One that had hardly begun by the end is not in the take.
        truth[min(stop, round(tail * rate) if traits["markers"] else stop) + frames * 3 // 4 :] = 0
    allowed_db = float(db(energy(error) / energy(signal)))
    return Case(rate, played, scale * take, scale * truth, band, allowed_db, traits)


def _response(kind, rate, random, between):
    seed = random.integers(1 << 30)
    if kind == "room":
        return speaker_in_room(between(0.2, 2.5), 20, rate=rate, seed=seed, tail=between(0.01, 1))
    if kind == "cabinet":
        band = [between(60, 120), between(3000, 6000)]
        sos = scipy.signal.butter(3, band, "band", fs=rate, output="sos")
        return scipy.signal.sosfilt(sos, speaker_in_room(0.03, 20, rate=rate, seed=seed, tail=0.2))
    if kind == "echoes":
        taps = gap(between(0.1, 3), rate)
        places = np.r_[0, len(taps) - 1, random.integers(len(taps), size=random.integers(6))]
        taps[places] = 10 ** random.uniform(-1.3, 0, len(places)) * random.choice([-1, 1])
        return scipy.signal.fftconvolve(taps, speaker_in_room(0.02, 20, rate=rate, seed=seed))
    rise, fall = round(between(0.2, 3) * rate), round(between(0.01, 1) * rate)
    shape = np.r_[np.linspace(-between(20, 70), 0, rise), np.linspace(0, -70, fall)]
    swell = random.standard_normal(len(shape)) * 10 ** (shape / 20)
    return scipy.signal.fftconvolve(swell, speaker_in_room(0.01, 20, rate=rate, seed=seed))


def outcome(case, tolerated_db=-27):
    """What came of it, the null, and what was said. The check lets -30 dB of a take go."""
    try:
        irs, said = deconvolved(case.played, case.take, rate=case.rate)
    except irforge.IrforgeError as error:
        return "refused", None, str(error)
    depth = best_null_db(irs[0].samples, case.truth, case.rate, *case.band)
    found = irs[0].measurement
    if len(irs) == 1 and depth < max(case.allowed_db + 6, tolerated_db):
        return "exact", depth, said
    if said or found.verdict != "unchecked":
        return "warned", depth, said or found.verdict
    if case.traits["ppm"] and "drift could not be measured" in found.advice:
        return "drift unknown", depth, found.advice
    return "wrong", depth, f"{len(irs)} IRs"
