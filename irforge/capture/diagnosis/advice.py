"""What to say of a take: what spoilt it, what limits its IR, and what to change."""

import math

import numpy as np

from irforge.capture.deconvolution.raw import A_NULL, Drift, HeldOut, RawResponse, beyond_noise
from irforge.capture.diagnosis.explaining import Explanation
from irforge.capture.diagnosis.harmonics import overlap_db
from irforge.capture.stimulus.played import Played
from irforge.capture.trimming.cutting import Tail
from irforge.core.options import option, way_out
from irforge.core.quantities import duration, hertz, percent, signed
from irforge.dsp.levels import energy
from irforge.dsp.spectral.fourier import fast_length, power_spectrum

_OVERLAP_DB = -55.0  # Harmonics' tails in the IR, against its energy, that are worth a word.
_OVERLAP_SHARE = 1e-3  # The same for a marker's tail.


def limits_of(
    response: RawResponse, played: Played, fit: Explanation, held_out: HeldOut | None
) -> str:
    """For a take that shows no flaw."""
    if played.is_one_click and not held_out and len(response.heard) == 1:
        return "One click is its own IR, so nothing in the take can check it. A sweep can be."
    if played.kind != "material":
        return ""
    left = beyond_noise(1 - fit.explained, 1 - fit.explainable)
    if (left := max(left, held_out.unexplained if held_out else 0)) > A_NULL:
        return f"It misses {percent(left)} beyond the noise, so it is a likeness and no null."
    if not held_out and response.known_noise is not None:
        return "No playing could be held out to check it on, so a stray sound would go unseen."
    return ""


def drift_advice(drift: Drift, played: Played) -> str:
    if drift.sharpening_db is not None:
        return (
            f"Undoing that drift changed the IR's peak by {signed(drift.sharpening_db)} dB. "
            "The right figure usually raises it most."
        )
    if drift.suspected is None and played.markers:
        return (
            "Clock drift could not be measured, since a marker chirp at one end of the file is not "
            "clear in the take. If two devices played and recorded, record all of it again."
        )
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


def shortfall(fit: Explanation, played: Played, *, is_cut: bool) -> str:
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


def caveats_of(response: RawResponse, played: Played, tail: Tail, peak: int) -> list[str]:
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
