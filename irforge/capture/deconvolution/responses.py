"""From a recording to the untrimmed response of each pass in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution import passes
from irforge.capture.deconvolution.background import noise_density
from irforge.capture.deconvolution.division import SpectralDivision
from irforge.capture.deconvolution.drift import drift_from_smear, marker_misfit, measure_drift
from irforge.capture.deconvolution.locating import Arrival, NotFoundError, find_arrivals
from irforge.capture.deconvolution.raw import RawResponse
from irforge.capture.diagnosis.mismatch import other_sweep
from irforge.capture.stimulus.played import Played
from irforge.core import notices
from irforge.core.audio import Samples
from irforge.dsp.levels import peak
from irforge.dsp.temporal.extent import quietest
from irforge.dsp.temporal.resampling import resample

_SLIPPED = "Samples were lost or added part-way. Use a larger buffer, and record again."


def responses_in(
    speakers: Sequence[Played], recorded: Samples, count: int | None = None
) -> list[RawResponse]:
    """Each speaker's, pass after pass. `count` is the number of passes, if known."""
    played, quiet = speakers[0], quietest(recorded)
    recorded = recorded - quiet.mean(axis=(1, 2))[:, None]
    noise = noise_density(recorded)
    if played.kind == "material":
        return [passes.of_material(played, recorded, quiet, noise)]
    divisions = [SpectralDivision(each.sought, recorded) for each in speakers]
    try:
        arrivals = find_arrivals(speakers, divisions, noise, count)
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

    def undo_drift(drift: float) -> tuple[Samples, list[RawResponse]]:
        steady = resample(recorded, 1 + drift, 1)
        again = [SpectralDivision(each.sought, steady) for each in speakers]
        found = find_arrivals(speakers, again, noise, len(arrivals))
        return steady, _of_passes(speakers, steady, noise, found)

    if marked:
        drift, is_certain = marked
        if is_certain:
            steady, corrected = undo_drift(drift)
            if _is_worse(played, (recorded, responses[0]), (steady, corrected[0])):
                return [replace(each, flaws=(_SLIPPED,)) for each in responses]
            responses = corrected
        return [replace(each, drift_ppm=1e6 * drift) for each in responses]
    if played.sweep is None:
        return responses
    first = responses[0]
    guess = drift_from_smear(first.samples, first.lead, played.sweep, played.sample_rate)
    if guess is not None:
        notices.warn(
            f"The direct sound was smeared as {1e6 * guess:+.0f} ppm of clock drift would smear "
            "it, and that was undone. `irforge sweep` writes markers that measure drift exactly."
        )
        responses = [replace(each, drift_ppm=1e6 * guess) for each in undo_drift(guess)[1]]
    return responses


def _marked_drift(
    played: Played, recorded: Samples, arrivals: Sequence[Arrival]
) -> tuple[float, bool] | None:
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
    return float(np.median(drifts)), 2 * sum(certain) > len(measured)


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
