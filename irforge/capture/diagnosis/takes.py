"""How far an IR from a recording can be trusted, and what to do if it cannot."""

import math
from itertools import starmap

import numpy as np

from irforge.capture.deconvolution.raw import A_NULL, Drift, HeldOut, RawResponse, beyond_noise
from irforge.capture.diagnosis.explaining import Explanation, explain
from irforge.capture.diagnosis.harmonics import overlap_db
from irforge.capture.diagnosis.held_out import held_out_markers
from irforge.capture.diagnosis.verdict import (
    TakeEvidence,
    advice_for,
    is_distorted,
    verdict_on_take,
)
from irforge.capture.stimulus.played import Played
from irforge.capture.trimming.cutting import Cut, Tail
from irforge.core import notices
from irforge.core.measurement import Measurement
from irforge.core.options import option, way_out
from irforge.core.quantities import duration, hertz, percent
from irforge.dsp.levels import energy, pooled_power, power_to_db
from irforge.dsp.spectral.fourier import fast_length, power_spectrum
from irforge.dsp.temporal.extent import onset_frame

_OVERLAP_DB = -55.0  # Harmonics' tails in the IR, against its energy, that are worth a word.
_OVERLAP_SHARE = 1e-3  # The same for a marker's tail.
_CUT_SHARE = 1e-4  # Of the energy, lost with the end of the tail: worth a word.
_SPOILT_SHARE = 1e-2  # And so much that the take is no good.
_HASH_RATIO = 3  # Distortion also leaves products that are no harmonics, up to this many times.
# What may be left of the part that was held out, beyond its noise. Markers come seconds from the
# sweep, and at another level.
_HELD_OUT_SHARES = {"playing": 0.03, "markers": 0.1}


def judge_take(
    response: RawResponse, played: Played, tail: Tail, cut: Cut, *, is_shortened: bool, name: str
) -> Measurement:
    """`is_shortened` if the user asked for less than the tail. `name` leads each warning."""
    power, harmonics = pooled_power(response.samples), response.harmonics_db
    peak_to_noise = min(200.0, float(power_to_db(power.max() / (tail.noise or 1e-300))))
    trimmed = [
        (
            each,
            cut.of(each.response, each.place),
            each.first + cut.start - each.place,
            each.first + response.lead - each.place,
        )
        for each in response.heard
    ]
    fit = max(starmap(explain, trimmed), key=lambda each: (each.unexplained, -each.explained))
    held_out = response.held_out or max(
        filter(None, starmap(held_out_markers, trimmed)),
        key=lambda each: (each.unexplained, each.missed),
        default=None,
    )
    flaws, caveats = list(response.flaws), _caveats(response, played, tail, int(power.argmax()))
    is_cut = tail.lost_share > _CUT_SHARE and not flaws
    if is_cut:
        (flaws if tail.lost_share > _SPOILT_SHARE else caveats).append(
            "The tail was still sounding when the take ended. "
            f"Leave more silence after the sweep ({option('--tail')}), and record for longer."
        )
    advice, harmonic_db = "", max(harmonics.values(), default=-200)
    products = _HASH_RATIO * max(fit.harmonics, 10 ** (harmonic_db / 10))
    is_hash = is_distorted(harmonic_db, fit.harmonics) and fit.unexplained < products
    # A stray sound and distortion spoil what was held out too, and each has its own word.
    has_a_cause = (fit.stray_seconds is not None and not is_cut) or is_distorted(
        harmonic_db, fit.harmonics
    )
    if not (response.flaws or is_shortened or (has_a_cause and played.kind != "material")):
        flaws[:0] = _failed(held_out)
    if fit.unexplained and is_shortened:
        advice = f"{option('--length')} leaves out {percent(fit.unexplained)} of the take."
    elif fit.unexplained and not flaws and not is_hash:
        flaws.append(_shortfall(fit, played, is_cut=is_cut))
    for message in flaws + caveats:
        notices.warn(name + message)
    evidence = TakeEvidence(
        is_spoilt=bool(flaws),
        is_cut_short=is_cut,
        peak_to_noise_db=peak_to_noise,
        noise_db=float(power_to_db(8 * tail.noise * len(power) / power.sum())),
        harmonic_db=harmonic_db,
        harmonic_share=fit.harmonics,
        agreement_db=response.agreement_db,
    )
    verdict = verdict_on_take(evidence)
    if flaws or played.kind != "material":  # Its levels and its sweep are not ours to advise on.
        advice = flaws[0] if flaws else advice_for(verdict) or advice
    if not (advice or response.agreement_db):
        advice = _limits_of(played, fit, held_out, is_exact=response.known_noise is None)
    drift = response.drift
    if drift.left is not None or (played.sweep and not advice and drift == Drift()):
        advice = f"{advice} {_drift_advice(drift)}".strip()
    return Measurement(
        method=played.kind,
        verdict=verdict,
        advice=advice,
        latency_samples=response.first + int(power.argmax()),
        onset_samples=response.first + cut.start + onset_frame(cut.of(response.samples)),
        start_samples=response.first + cut.start,
        peak_to_noise_db=peak_to_noise,
        drift_ppm=drift.undone,
        suspected_drift_ppm=drift.suspected,
        harmonics_db=harmonics,
        agreement_db=response.agreement_db,
        uncovered_hz=response.uncovered_hz,
        explained_share=fit.explained,
        explainable_share=fit.explainable,
        held_out_db=held_out.null_db if held_out else None,
    )


def _failed(held_out: HeldOut | None) -> list[str]:
    if held_out is None or held_out.unexplained <= _HELD_OUT_SHARES[held_out.part]:
        return []
    share = percent(max(0, 1 - held_out.missed))
    if held_out.part == "playing":
        return [
            f"The IR foretells only {share} of playing that it was not fitted to. Distortion, "
            "modulation, spill or clock drift would do that. A sweep stands them better."
        ]
    return [
        f"The IR foretells only {share} of the markers, which it was not made from. Turn off any "
        "automatic gain, noise suppression or limiter, keep everything still, and record again."
    ]


def _limits_of(
    played: Played, fit: Explanation, held_out: HeldOut | None, *, is_exact: bool
) -> str:
    """For a take that shows no flaw, and is not a sweep's."""
    if played.is_one_click and not held_out:
        return "One click is its own IR, so nothing in the take can check it. A sweep can be."
    if played.kind != "material":
        return ""
    left = (
        held_out.unexplained if held_out else beyond_noise(1 - fit.explained, 1 - fit.explainable)
    )
    if left > A_NULL:
        return f"It misses {percent(left)} beyond the noise, so it is a likeness and no null."
    if not held_out and not is_exact:
        return "The sound is too short to hold any out, so a stray sound would be in the IR unseen."
    return ""


def _drift_advice(drift: Drift) -> str:
    if drift.suspected is None:
        return (
            "Clock drift could not be measured. If two devices played and recorded, use "
            f"{_own_sweep()} and record all of it."
        )
    ppm = f"{drift.suspected:.1f}"
    if drift.is_proven:
        return f"The markers measure {ppm} ppm of drift. Leave {option('--drift')} out to undo it."
    cure = way_out(f"try {option('--drift')} at {ppm}", page="record all of the sweep")
    return (
        f"Clock drift could not be measured. The direct sound is smeared as {ppm} ppm would smear "
        f"it, and as some speakers and rooms do. If two devices played and recorded, {cure}."
    )


def _own_sweep() -> str:
    return way_out("a file from `irforge sweep`", page="the studio's own sweep")


def _shortfall(fit: Explanation, played: Played, *, is_cut: bool) -> str:
    if is_cut:
        cause = f"Its tail is cut short. Leave more silence after the sweep ({option('--tail')})."
    elif fit.stray_seconds is not None:
        cause = (
            f"Most of the rest is at {fit.stray_seconds:.1f} s: a stray sound, a rattle or a "
            "dropout. Record again."
        )
    elif fit.is_early:
        cause = "The rest comes before the IR starts: another source, or a rattle. Record again."
    elif played.kind == "sweep":
        cause = (
            "Something moved, or the noise came and went. Record again, with any modulation off."
        )
    else:
        cause = "Distortion, modulation or clock drift would do that. A sweep stands them better."
    return (
        f"The IR explains only {percent(fit.explained)} of the take, where its noise allows "
        f"{percent(fit.explainable)}. {cause}"
    )


def _caveats(response: RawResponse, played: Played, tail: Tail, peak: int) -> list[str]:
    caveats, rate = [], played.sample_rate
    if played.sweep and played.sweep.neper:
        rise, gap = peak - response.lead, played.sweep.harmonic_lead(2)
        kept = response.samples[:, response.lead :][:, : tail.end]
        if rise > 0.9 * gap:
            seconds = math.ceil(len(played.shot) / rate * rise / (0.7 * gap))
            caveats.append(
                f"The response peaks {duration(rise / rate)} after it starts, and all of it was "
                f"kept, so any distortion is in it too. A sweep of {seconds} s "
                f"({option('--seconds')}) would keep that out."
            )
        elif overlap_db(response.harmonics_db, kept, played.sweep.neper) > _OVERLAP_DB:
            caveats.append(
                "The harmonics' tails run into the IR. "
                f"Use a longer sweep ({option('--seconds')}), or a lower level."
            )
    if _marker_overlap(response, played, tail) > _OVERLAP_SHARE:
        caveats.append(
            "The tail of the marker before the sweep runs into the IR. "
            f"Use a longer sweep, or {_own_sweep()}."
        )
    if response.uncovered_hz:
        bands = ", ".join(f"{hertz(low)} to {hertz(high)}" for low, high in response.uncovered_hz)
        caveats.append(f"The material did not cover {bands}, so the IR is unreliable there.")
    return caveats


def _marker_overlap(response: RawResponse, played: Played, tail: Tail) -> float:
    """The share of the IR that outlasts the wait from a marker until the sweep is at its pitch."""
    markers = played.markers
    if played.holds_markers or not (played.sweep and markers):
        return 0.0
    pause = played.offsets[0] - markers.starts[0] - len(markers.sound)
    if pause < -len(played.shot) / 2:  # The sweeps are their own markers.
        return 0.0
    wait = pause + int(played.sweep.frames_at(np.array(markers.band)).min())
    kept = response.samples[:, response.lead :][:, : tail.end]
    # Only the marker's own band counts, which in a room dies sooner than the bass.
    size = fast_length(kept.shape[1])
    band = slice(*(round(size * edge) for edge in markers.band))
    return float(
        power_spectrum(kept[:, max(0, wait) :], size)[band].sum() * 2 / size / energy(kept)
    )
