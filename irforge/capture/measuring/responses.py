"""From a recording to the untrimmed response of each pass in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from irforge.capture.measuring import faults
from irforge.capture.measuring.division import SpectralDivision, lags, periodic_response
from irforge.capture.measuring.drift import marker_misfit, measure_drift
from irforge.capture.measuring.harmonics import harmonic_levels
from irforge.capture.measuring.locating import (
    Arrival,
    check_found,
    find_arrivals,
    find_onset,
    look_back,
)
from irforge.capture.measuring.played import Played
from irforge.core import limits, notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.dsp.alignment import delayed, find_alignment, null_db
from irforge.dsp.levels import pooled_power
from irforge.dsp.padding import excerpt
from irforge.dsp.quiet import quietest
from irforge.dsp.resampling import resampled

_LEAD_SECONDS = 0.25


@dataclass(frozen=True)
class RawResponse:
    """Frame 0 of `samples` is lag `first`, and frame `lead` is the onset.

    For `complete` frames from the onset, every frequency's tail was recorded. Later, only the low
    end of a sweep still is.
    """

    samples: Samples
    first: int
    lead: int
    complete: int
    harmonics_db: dict[int, float] = field(default_factory=dict)
    drift_ppm: float | None = None
    agreement_db: float | None = None
    uncovered_hz: tuple[tuple[int, int], ...] = ()

    @property
    def onset(self) -> int:
        return self.first + self.lead


def responses_in(played: Played, recorded: Samples, count: int | None = None) -> list[RawResponse]:
    """`recorded` is at the played file's rate. `count` is the number of passes, if known."""
    quiet = quietest(recorded)
    recorded = recorded - quiet.mean(axis=(1, 2))[:, None]
    if played.kind == "material":
        return [_of_material(played, recorded, quiet)]
    arrivals = find_arrivals(played, recorded, count)
    responses = _of_passes(played, recorded, arrivals)
    measured = [
        found for each in arrivals if (found := measure_drift(played, recorded, each.onset))
    ]
    if not measured:
        return responses
    drift = float(np.median([drift for drift, _ in measured]))
    if sum(certain for _, certain in measured) * 2 > len(measured):
        steady = resampled(recorded, 1 + drift, 1)
        corrected = _of_passes(played, steady, find_arrivals(played, steady, len(arrivals)))
        # Lost samples also move the second marker, but undoing them as drift only smears the IR.
        before, after = (
            marker_misfit(played, take, each.samples, each.first, each.onset)
            for take, each in ((recorded, responses[0]), (steady, corrected[0]))
        )
        if after > 2 * before:
            notices.warn(
                "Samples were lost or added part-way. Use a larger buffer, and record again."
            )
            return responses
        responses = corrected
    return [replace(each, drift_ppm=1e6 * drift) for each in responses]


def averaged(responses: Sequence[RawResponse]) -> RawResponse:
    """The mean of repeats, each lined up with the first to a fraction of a frame."""
    first = responses[0]
    if len(responses) == 1:
        return first
    frames = min(each.samples.shape[1] for each in responses)
    aligned = [first.samples[:, :frames]]
    for each in responses[1:]:
        aligned.append(
            delayed(each.samples, -find_alignment(aligned[0], each.samples).delay, frames)
        )
    mean = np.mean(aligned, axis=0)
    return replace(
        first,
        samples=mean,
        complete=min(each.complete for each in responses),
        agreement_db=max(null_db(each - aligned[0], mean) for each in aligned[1:]),
    )


def _of_passes(played: Played, recorded: Samples, arrivals: Sequence[Arrival]) -> list[RawResponse]:
    sounding = played.markers[0][0] if played.markers else played.offsets[0]
    ends = [*(each.onset + sounding for each in arrivals[1:]), recorded.shape[1]]
    return [
        _refined(_of_pass(played, recorded[:, :end], each.onset))
        for each, end in zip(arrivals, ends, strict=True)
    ]


def _refined(response: RawResponse) -> RawResponse:
    """With its onset read from the response itself, which is cleaner than what it was found by."""
    power = pooled_power(response.samples)
    lead = find_onset(power, top := int(power.argmax()), top)
    return replace(response, lead=lead, complete=max(1, response.complete + response.lead - lead))


def _of_pass(played: Played, recorded: Samples, onset: int) -> RawResponse:
    rate, shot, start = played.sample_rate, played.shot, played.offsets[0]
    lead = min(round(_LEAD_SECONDS * rate), look_back(played))
    longest = limits.IR_SECONDS * rate - lead
    if played.kind == "mls":
        period = np.mean(
            [excerpt(recorded, onset + at - lead, len(shot)) for at in played.offsets], axis=0
        )
        samples = periodic_response(shot, period)[:, :longest]
        return RawResponse(samples, onset - lead, lead, samples.shape[1] - lead)
    available = recorded.shape[1] - onset - played.offsets[-1]
    if available < len(shot) / 2:
        raise IrforgeError(
            "The recording stops in the middle of what was played. Record all of it."
        )
    markers, beyond = None, len(shot) // 2
    if played.kind == "sweep" and played.markers and len(played.offsets) == 1:
        # The markers' tails run into the sweep, so they are divided out along with it.
        markers, beyond = played.whole.copy(), len(shot) // 5  # Past that lies the second marker.
        markers[start : start + len(shot)] = 0
        heard, sound = (
            excerpt(recorded, onset - lead, recorded.shape[1] - onset + lead),
            played.whole,
        )
        available = min(available, played.markers[1][0] - start + round(0.9 * lead))
    else:
        available = min(available, played.spacing - lead if played.spacing else available)
        slices = [excerpt(recorded, onset + at - lead, lead + available) for at in played.offsets]
        heard, sound = np.mean(slices, axis=0), shot
    complete = int(np.clip(available - len(shot), rate // 4 * (played.kind == "sweep"), longest))
    frames = min(max(complete, available - len(shot) + beyond), longest)
    response = SpectralDivision(sound, heard).swept(
        lead - min(lead, rate // 1000), max(frames, 2 * lead), markers
    )
    harmonics = harmonic_levels(response, lead, played.neper, rate) if played.neper else {}
    return RawResponse(lags(response, 0, lead + frames), onset - lead, lead, complete, harmonics)


def _of_material(played: Played, recorded: Samples, quiet: Samples) -> RawResponse:
    rate, frames = played.sample_rate, recorded.shape[1]
    faults.check_takes(played, recorded)
    division = SpectralDivision(played.whole, recorded)
    window = np.hanning(quiet.shape[2])
    spectra = np.fft.rfft((quiet - quiet.mean(axis=2, keepdims=True)) * window)
    density = (np.abs(spectra) ** 2).sum(axis=0).mean(axis=0) / max((window**2).sum(), 1e-9)
    noise = frames * np.interp(
        np.linspace(0, 1, len(division.power)), np.linspace(0, 1, len(density)), density
    )
    first = -len(played.whole)
    response = lags(division.wiener(noise), first, frames)
    power = pooled_power(response)
    top = int(power.argmax())
    check_found(power[top], power.sum(), len(power))
    onset = find_onset(power, top, look_back(played), depth_db=-20)  # Holes in it ring ahead.
    lead = min(onset, round(_LEAD_SECONDS * rate))
    samples = response[:, onset - lead :][:, : limits.IR_SECONDS * rate]
    uncovered = faults.uncovered_bands(division, noise, rate)
    return RawResponse(
        samples, first + onset - lead, lead, samples.shape[1] - lead, uncovered_hz=uncovered
    )
