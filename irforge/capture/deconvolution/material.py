"""The response between a dry and a wet take of any sound."""

from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution.background import CYCLES, spectral_density
from irforge.capture.deconvolution.division import SpectralDivision, lags
from irforge.capture.deconvolution.least_squares import shortest_fit
from irforge.capture.deconvolution.locating import LEAST_SHARES, check_found, find_onset, look_back
from irforge.capture.deconvolution.raw import Heard, RawResponse
from irforge.capture.diagnosis import faults
from irforge.capture.diagnosis.held_out import held_out_stretch
from irforge.capture.stimulus.played import Played
from irforge.capture.trimming.bounds import Timeline
from irforge.capture.trimming.cutting import find_tail
from irforge.core import limits
from irforge.core.audio import Samples
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.spectral.fourier import power_of
from irforge.dsp.temporal.cutting import fade

_LEAD_SECONDS = 0.25
_CLEAN = 1e-8  # With less than this share of its energy ahead of the onset, division is exact.
_PLAIN = 1e3  # Times the power ahead of the onset, which noise does not reach.


def of_material(played: Played, recorded: Samples, quiet: Samples, noise: Samples) -> RawResponse:
    """By least squares where division leaves noise. `quiet` holds the take's quietest moments."""
    faults.check_takes(played, recorded)
    density = spectral_density(quiet - quiet.mean(axis=2, keepdims=True)).mean(axis=1)
    noise, rate = np.minimum(noise, density), played.sample_rate
    division = SpectralDivision(played.whole, recorded)
    cycles = np.linspace(0, 0.5, len(division.power))
    by_bin = division.frames * np.interp(cycles, CYCLES, density.sum(axis=0))
    samples, first, lead = _divide(played, division, by_bin)
    ahead, fit = samples[:, : lead // 2], None
    is_clean = energy(ahead) <= _CLEAN * energy(samples)
    if not is_clean:
        plain = np.flatnonzero(
            pooled_power(samples[:, lead:]) > _PLAIN * pooled_power(ahead).mean()
        )
        fit = shortest_fit(played.whole, recorded, noise, first + lead, plain.max(initial=0), rate)
    if fit:
        samples, first, lead = fit.samples, fit.first, first + lead - fit.first
        heard: Samples = power_of(np.fft.rfft(samples, division.size)) * division.power
        by_bin *= samples.shape[1] / division.frames
    else:
        faults.check_tail(recorded)
        heard = power_of(division.recorded)
    frames = samples.shape[1] - lead
    response = RawResponse(
        samples,
        first,
        lead,
        frames,
        frames,
        (Heard(played, recorded, noise, samples, first),),
        uncovered_hz=faults.uncovered_bands(division, heard, by_bin, rate),
    )
    if fit:
        held_out = held_out_stretch(fit.heard, fit.missed, noise, played)
        return replace(response, held_out=held_out, is_whole=True)
    return response if is_clean else _ending_at_the_noise(response, rate)


def _divide(played: Played, division: SpectralDivision, noise: Samples) -> tuple[Samples, int, int]:
    """The response from a little ahead of its onset, the lag of its frame 0, and that onset."""
    rate, first = played.sample_rate, -len(played.whole)
    response = lags(division.wiener(noise), first, division.frames)
    power = pooled_power(response)
    top = int(power.argmax())
    check_found(power[top], power.sum(), len(power))
    onset = find_onset(power, top, look_back(played), depth_db=-20)  # Holes in it ring ahead.
    earliest = max(0, top - limits.IR_SECONDS * rate, min(onset, -first - rate))
    timeline = Timeline.in_even_noise(response, rate)
    onset, _ = timeline.start(onset, top, earliest, LEAST_SHARES["material"])
    lead = min(onset, round(_LEAD_SECONDS * rate))
    return response[:, onset - lead :][:, : limits.IR_SECONDS * rate], first + onset - lead, lead


def _ending_at_the_noise(response: RawResponse, rate: int) -> RawResponse:
    """Noise that division has raised is no part of it, even if it is not to be trimmed."""
    end = find_tail(response, rate).end
    kept = response.samples[:, : response.lead + end + end // 10]
    frames = kept.shape[1] - response.lead
    samples = fade(kept, fade_out=frames - end)
    return replace(response, samples=samples, complete=frames, sounding=frames, is_whole=True)
