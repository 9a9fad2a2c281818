"""How far an IR from a recording can be trusted."""

from itertools import starmap

from irforge.capture.deconvolution.raw import Drift, HeldOut, RawResponse
from irforge.capture.diagnosis.advice import caveats_of, drift_advice, limits_of, shortfall
from irforge.capture.diagnosis.explaining import Explanation, explain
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
from irforge.core.options import option
from irforge.core.quantities import percent
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.temporal.extent import onset_frame

_CUT_SHARE = 1e-4  # Of the energy, lost with the end of the tail: worth a word.
_SPOILT_SHARE = 1e-2  # And so much that the take is no good.
_HASH_RATIO = 3  # Distortion also leaves products that are no harmonics, up to this many times.
# What may be left of the part that was held out, beyond its noise. Markers come seconds from the
# sweep, and at another level.
_HELD_OUT_SHARES = {"playing": 0.03, "markers": 0.1, "lost marker": 0.0}


def judge_take(
    response: RawResponse, played: Played, tail: Tail, cut: Cut, *, is_shortened: bool, name: str
) -> Measurement:
    """`is_shortened` if the user asked for less than the tail. `name` leads each warning."""
    power, harmonics = pooled_power(response.samples), response.harmonics_db
    peak_to_noise = min(200.0, float(power_to_db(power.max() / (tail.noise or 1e-300))))
    fit, held_out = _checks(response, cut)
    harmonic_db = max(harmonics.values(), default=-200)
    flaws, caveats = list(response.flaws), caveats_of(response, played, tail, int(power.argmax()))
    is_cut = tail.lost_share > _CUT_SHARE and not flaws
    if is_cut:
        (flaws if tail.lost_share > _SPOILT_SHARE else caveats).append(
            "The tail was still sounding when the take ended. "
            f"Leave more silence after the sweep ({option('--tail')}), and record for longer."
        )
    is_bent = is_distorted(harmonic_db, fit.harmonics)
    products = _HASH_RATIO * max(fit.harmonics, 10 ** (harmonic_db / 10))
    # A stray sound and distortion spoil the markers too, and each has its own word.
    has_a_cause = played.sweep and (is_bent or (fit.stray_seconds is not None and not is_cut))
    is_lost = held_out and held_out.part == "lost marker"
    if is_lost or response.held_out or not (response.flaws or is_shortened or has_a_cause):
        flaws[:0] = _held_out_faults(held_out)
    if fit.unexplained > is_bent * products and not (flaws or is_shortened):
        runs_out = response.lead + tail.end > 0.95 * len(power) and played.sweep is not None
        flaws.append(shortfall(fit, played, is_cut=is_cut or runs_out))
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
    if flaws:
        advice = flaws[0]
    elif played.kind != "material" and advice_for(verdict):  # It is about the test signal.
        advice = advice_for(verdict)
    elif fit.unexplained and is_shortened:
        advice = f"{option('--length')} leaves out {percent(fit.unexplained)} of the take."
    else:
        advice = limits_of(response, played, fit, held_out)
    drift = response.drift
    is_telling = drift.suspected is not None or drift.sharpening_db is not None
    if is_telling or (played.sweep and not advice and drift == Drift()):
        advice = f"{advice} {drift_advice(drift, played)}".strip()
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


def _checks(response: RawResponse, cut: Cut) -> tuple[Explanation, HeldOut | None]:
    """Each on the pass that fares worst in it."""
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
    markers = filter(None, starmap(held_out_markers, trimmed))
    worst = max(markers, key=lambda each: (each.unexplained, each.missed), default=None)
    return fit, response.held_out or worst


def _held_out_faults(held_out: HeldOut | None) -> list[str]:
    if held_out is None or held_out.unexplained <= _HELD_OUT_SHARES[held_out.part]:
        return []
    share = percent(max(0, 1 - held_out.missed))
    if held_out.part == "lost marker":
        return [
            "The sound stopped part-way: the chirp that ends the file is not in the take. Check "
            "the cables and the player, and record again."
        ]
    if held_out.part == "playing":
        return [
            f"The IR foretells only {share} of playing that it was not fitted to. Distortion, "
            "modulation, spill or clock drift would do that. A sweep stands them better."
        ]
    return [
        f"The IR foretells only {share} of the marker chirps, which it was not made from. Turn "
        "off any automatic gain, noise suppression or limiter, and record again, uncompressed."
    ]
