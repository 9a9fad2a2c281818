"""From a recording to the untrimmed response of each pass in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution import passes
from irforge.capture.deconvolution.background import noise_density
from irforge.capture.deconvolution.clicks import warn_of_separate_sounds, without_thumps
from irforge.capture.deconvolution.division import SpectralDivision
from irforge.capture.deconvolution.drift import (
    DriftChoice,
    drift_from_smear,
    marker_misfit,
    measure_drift,
)
from irforge.capture.deconvolution.locating import Arrival, NotFoundError, find_arrivals
from irforge.capture.deconvolution.material import of_material
from irforge.capture.deconvolution.raw import Drift, RawResponse
from irforge.capture.diagnosis.mismatch import other_sweep
from irforge.capture.stimulus.played import Played
from irforge.core.audio import Samples
from irforge.dsp.levels import gain_to_db, peak
from irforge.dsp.temporal.extent import quietest
from irforge.dsp.temporal.resampling import resample

_SLIPPED = "Samples were lost or added part-way. Use a larger buffer, and record again."


def responses_in(
    speakers: Sequence[Played],
    recorded: Samples,
    count: int | None = None,
    drift: DriftChoice = "auto",
    *,
    is_lossy: bool = False,
) -> list[RawResponse]:
    """Each speaker's, pass after pass. `count` is the number of passes, if known."""
    played, quiet = speakers[0], quietest(recorded)
    recorded = recorded - quiet.mean(axis=(1, 2))[:, None]
    given = None if isinstance(drift, str) else drift
    if played.kind == "impulse":
        recorded = without_thumps(recorded, quiet, played.sample_rate)
    if played.is_one_click and not played.others:
        warn_of_separate_sounds(recorded, played.sample_rate)
    as_recorded, recorded = recorded, _without_drift(recorded, given or 0)
    noise = noise_density(recorded)
    if played.kind == "material":
        return [replace(of_material(played, recorded, quiet, noise), drift=Drift(given))]
    divisions = [SpectralDivision(each.sought, recorded) for each in speakers]
    try:
        arrivals = find_arrivals(speakers, divisions, noise, count, is_lossy=is_lossy)
    except NotFoundError as error:
        if mismatch := other_sweep(played, divisions[0]):
            raise NotFoundError(f"What was played is not in this recording. {mismatch}") from error
        raise
    marked = _marked_drift(played, recorded, [each[0] for each in arrivals])
    # Markers in their places show that this is the file that was played.
    mismatch = None if marked else other_sweep(played, divisions[0])
    del divisions
    responses = _of_passes(speakers, recorded, noise, arrivals)
    if mismatch:
        return [replace(each, flaws=(mismatch,)) for each in responses]
    if marked is None:
        found = Drift(given, is_proven=True)  # By the user's word.
        if drift == "auto":
            found = Drift(left=_suspected_drift(played, responses[0]))
        elif given:
            before, after = (
                peak(SpectralDivision(played.sought, each).whiten()[0])
                for each in (as_recorded, recorded)
            )
            found = replace(found, sharpening_db=gain_to_db(after / before))
        return [replace(each, drift=found) for each in responses]
    ppm, is_certain = marked
    if drift != "auto":
        found = Drift(given, ppm if is_certain else None, is_proven=True)
        return [replace(each, drift=found) for each in responses]
    if is_certain:
        steady = _without_drift(recorded, ppm)
        noise = noise_density(steady)  # Resampling takes the very top off it.
        divisions = [SpectralDivision(each.sought, steady) for each in speakers]
        arrivals = find_arrivals(speakers, divisions, noise, len(arrivals), is_lossy=is_lossy)
        corrected = _of_passes(speakers, steady, noise, arrivals)
        if _is_worse(played, (recorded, responses[0]), (steady, corrected[0])):
            return [replace(each, flaws=(_SLIPPED,)) for each in responses]
        responses = corrected
    return [replace(each, drift=Drift(ppm, is_proven=True)) for each in responses]


def _without_drift(recorded: Samples, ppm: float) -> Samples:
    return resample(recorded, 1 + ppm / 1e6, 1)


def _suspected_drift(played: Played, response: RawResponse) -> float | None:
    if played.sweep is None:
        return None
    drift = drift_from_smear(response.samples, response.lead, played.sweep, played.sample_rate)
    return drift and round(1e6 * drift, 1)


def _marked_drift(
    played: Played, recorded: Samples, arrivals: Sequence[Arrival]
) -> tuple[float, bool] | None:
    """In parts in a million, and whether it is beyond doubt."""
    if played.markers is None:
        return None
    measured = [
        found
        for each in arrivals
        if (found := measure_drift(played.markers, recorded, each.attack, played.sample_rate))
    ]
    if not measured:
        return None
    drifts, certain = zip(*measured, strict=True)
    return 1e6 * float(np.median(drifts)), 2 * sum(certain) > len(measured)


def _is_worse(
    played: Played, before: tuple[Samples, RawResponse], after: tuple[Samples, RawResponse]
) -> bool:
    """Lost samples also move the second marker, but undoing them as drift only smears the IR."""
    misfits = [
        marker_misfit(played, take, each.samples, each.first, each.onset)
        for take, each in (before, after)
    ]
    return misfits[1] > 2 * misfits[0] or peak(after[1].samples) < 0.55 * peak(before[1].samples)


def _of_passes(
    speakers: Sequence[Played], recorded: Samples, noise: Samples, arrivals: list[list[Arrival]]
) -> list[RawResponse]:
    sounding = min(start for start, _ in (*speakers[0].spans, *speakers[0].others))
    ends = [*(each[0].onset + sounding for each in arrivals[1:]), recorded.shape[1]]
    return [
        passes.of_test_signal(played, recorded[:, :end], noise, arrival)
        for each, end in zip(arrivals, ends, strict=True)
        for played, arrival in zip(speakers, each, strict=True)
    ]
