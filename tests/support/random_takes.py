"""Takes made at random, each with its true response, and what comes of deconvolving one."""

import re
from dataclasses import dataclass

import numpy as np
import scipy.signal

import irforge
from irforge.capture.stimulus.excitations import playable
from support.measure import db, energy
from support.takes import (
    best_null_db,
    deconvolved,
    drifted,
    gap,
    murmur,
    real,
    real_rooms,
    rew_tracks,
    speaker_in_room,
    sweep,
    thump,
    two_way,
)

MATERIAL = (
    "guitar_di_jazz_hop.wav",
    "loop_breakbeat.flac",
    "speech-female.wav",
    "snare-01.wav",
    "piano.wav",
)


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


def random_case(seed, corpus):
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    rate, seconds = one_of(16_000, 16_000, 16_000, 44_100), between(1, 8)
    low, high = one_of(10, 20, 20, 50, 100), rate * one_of(0.49, 0.45, 0.42, 0.2)
    traits = {
        "kind": one_of(*["exponential"] * 6, "linear", "linear", "material", "material", "click"),
        "markers": one_of("own", "rew", "beeps", None, None),
        "response": one_of("room", "real room", "real room", "cabinet", "echoes", "swell"),
        "speaker": one_of(None, None, "two-way", "small"),
        "ppm": one_of(0, 0, between(3, 150) * one_of(-1, 1)),
        "noise_db": -random.uniform(30, 110),
        "stray": one_of(None, None, None, "before", "during", "after"),
        "noise": one_of("murmur", "murmur", "thump", "door"),
        "ends": one_of("late", "late", "late", "late", "in the tail", "with the sweep"),
        "tail": one_of(1.0, 1.0, 1.0, 1.0, 0.3),  # The pause after the sweep, against its need.
    }
    if traits["response"] == "real room":
        truth = real(one_of(*real_rooms(corpus)), rate)[: 3 * rate]
    else:
        truth = _response(traits["response"], rate, random, between)
    truth = _through_speaker(truth, traits["speaker"], rate, between)
    tail = max(0.2, traits["tail"] * (len(truth) / rate + 0.3))
    if traits["kind"] in ("material", "click"):
        traits |= {"markers": None, "ppm": 0, "tail": 1.0}
        body, start = np.ones(1), round(one_of(0, 1) * rate)
        if traits["kind"] == "material":
            traits["material"] = one_of(*MATERIAL)
            body, low, high = real(corpus / "dry" / traits["material"], rate)[: 8 * rate], 100, 4000
        played, frames = np.r_[np.zeros(start), body, gap(0.5, rate)], len(body)
    elif traits["markers"] == "own":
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
        if traits["noise"] == "thump":
            sound = 10 * thump(between(25, 90), between(0.01, 0.08), rate)
        elif traits["noise"] == "door":
            sound = speaker_in_room(between(0.1, 0.5), rate=rate, seed=seed, tail=1)
            sound *= 30 / sound.std()
        end = begin + frames + len(truth)
        first, last = {"before": (0, begin), "during": (begin, end)}.get(
            traits["stray"], (end, len(wet))
        )
        if last - first > len(sound):
            at = random.integers(first, last - len(sound))
            junk[at : at + len(sound)] += level * between(0.01, 1) * sound
    if traits["kind"] == "click":
        traits["ends"] = "late"
    stop = {"in the tail": len(truth) // 3, "with the sweep": 0}.get(traits["ends"], len(wet))
    take = (drifted(wet, traits["ppm"])[: len(wet) - 200] + junk[:-200])[: begin + frames + stop]
    # A linear sweep is through the bass before it has faded in.
    faded_in = 0.06 / seconds * high * (traits["kind"] == "linear")
    band = max(50, 1.5 * low + faded_in), min(16_000, 0.8 * high)
    size = scipy.fft.next_fast_len(len(wet), real=True)
    source = np.fft.rfft(played[start : start + frames], size)
    hz = np.fft.rfftfreq(size, 1 / rate)
    inside, power = (hz > band[0]) * (hz < band[1]), abs(source) ** 2
    holes = 0.0  # Wiener's penalty. A test signal has none to fill.
    if traits["kind"] == "material":
        holes = energy(junk) * energy(played) / energy(wet)
    inverse = inside * source.conj() / np.maximum(power + holes, 1e-300)
    error = np.fft.irfft(np.fft.rfft(junk, size) * inverse, size)[begin : begin + len(truth)]
    signal = np.fft.irfft(np.fft.rfft(truth, size) * inside, size)
    error += np.fft.irfft(np.fft.rfft(truth, size) * (inverse * source - inside), size)[
        : len(error)
    ]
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


def _through_speaker(response, kind, rate, between):
    padded = np.r_[response, gap(0.05, rate)]
    if kind == "two-way":
        return two_way(padded, between(300, 3500), rate)
    if kind == "small":
        band = [between(120, 400), between(5000, 7500)]
        return scipy.signal.sosfilt(
            scipy.signal.butter(2, band, "band", fs=rate, output="sos"), padded
        )
    return response


def _plain_result(case, found, said):
    """Without the correction that was made, if one was: for drift, a thump, or by least squares."""
    if found.drift_ppm is not None:
        return deconvolved(case.played, case.take, rate=case.rate, drift="off")[0][0].samples
    if "A thump" in said:
        return case.take
    if found.method == "material" and found.held_out_db is not None:
        size = scipy.fft.next_fast_len(len(case.played) + len(case.take))
        dry, wet = (np.fft.rfft(each, size) for each in (case.played, case.take))
        power = abs(dry) ** 2
        divided = np.fft.irfft(wet * dry.conj() / (power + 1e-6 * power.mean()), size)
        return np.roll(divided, case.rate // 10)
    return None


def outcome(case, tolerated_db=-27):
    """What came of it, the null, and what was said. The check lets -30 dB of a take go.

    It is "harmed" if a correction made it worse than the plain result, whatever was said.
    """
    try:
        irs, said = deconvolved(case.played, case.take, rate=case.rate)
    except irforge.IrforgeError as error:
        return "refused", None, str(error)
    depth = best_null_db(irs[0].samples, case.truth, case.rate, *case.band)
    found = irs[0].measurement
    plain = _plain_result(case, found, said)
    if plain is not None:
        plain_db = best_null_db(plain, case.truth, case.rate, *case.band)
        if depth > max(plain_db + 3, -60):
            return "harmed", depth, f"{plain_db:.0f} dB with no correction. {said}"
    if len(irs) == 1 and depth < max(case.allowed_db + 6, tolerated_db):
        return "exact", depth, said
    if said or found.verdict != "unchecked":
        return "warned", depth, said or found.verdict
    if case.traits["ppm"] and "drift could not be measured" in found.advice:
        return "drift unknown", depth, found.advice
    if re.search("likeness and no null|No playing could be held out", found.advice):
        return "said to be a likeness", depth, found.advice
    return "wrong", depth, f"{len(irs)} IRs"
