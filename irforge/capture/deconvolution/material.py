"""The response between a dry and a wet take of any sound."""

from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution.background import (
    CYCLES,
    mean_density,
    noise_density,
    spectral_density,
)
from irforge.capture.deconvolution.division import SpectralDivision, lags
from irforge.capture.deconvolution.locating import LEAST_SHARES, check_found, find_onset, look_back
from irforge.capture.deconvolution.raw import NOISE_MARGIN, Heard, RawResponse
from irforge.capture.deconvolution.shortest import Fit, shortest_fit
from irforge.capture.diagnosis import faults
from irforge.capture.diagnosis.held_out import held_out_stretch
from irforge.capture.stimulus.played import Played
from irforge.capture.trimming.bounds import Timeline
from irforge.capture.trimming.cutting import find_tail
from irforge.core import limits
from irforge.core.audio import Samples
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.spectral.fourier import power_of
from irforge.dsp.temporal.cutting import fade, fix_length, pad

_LEAD_SECONDS = 0.25
_CLEAN = 1e-8  # With less than this share of its energy ahead of the onset, division is exact.
_NO_START = 2e-5  # Of a fit's energy. What comes ahead of that much is trimmed as silence is.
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
    frames, ahead = samples.shape[1] - lead, pooled_power(samples[:, : max(1, lead // 2)])
    heard = Heard(played, recorded, noise, samples, first)
    response = RawResponse(samples, first, lead, frames, frames, (heard,))
    if ahead.sum() > _CLEAN * energy(samples):
        plain = np.flatnonzero(pooled_power(samples[:, lead:]) > _PLAIN * ahead.mean())
        sure_frames, response = int(plain.max(initial=0)), _ending_at_the_noise(response, rate)
        fit = shortest_fit(played.whole, recorded, noise, response.onset, sure_frames, rate)
        # The silence ahead of the onset shows how much of the division is noise.
        noise_share = ahead.mean() * response.sounding / energy(response.samples)
        if fit and fit.power - noise.mean(axis=1).sum() < noise_share * fit.heard.var(axis=1).sum():
            uncovered = _uncovered_by(fit, played, division, by_bin)
            return replace(_of_fit(fit, heard), uncovered_hz=uncovered)
    faults.check_tail(recorded)
    uncovered = faults.uncovered_bands(division, power_of(division.recorded), by_bin, rate)
    return replace(response, uncovered_hz=uncovered)


def _uncovered_by(
    fit: Fit, played: Played, division: SpectralDivision, noise: Samples
) -> tuple[tuple[int, int], ...]:
    """A fit takes only its share of the wet take's `noise`. The dry take's own dulls it in full."""
    cycles, dry = np.linspace(0, 0.5, len(noise)), played.whole[None]
    is_hiss = mean_density(dry) < 10 * noise_density(dry)[0]
    missed = division.frames * len(fit.missed) * is_hiss * mean_density(fit.missed)
    hiss = np.interp(cycles, CYCLES, missed) - NOISE_MARGIN * noise
    noise = np.maximum(noise * fit.frames / division.frames, hiss)
    take = power_of(np.fft.rfft(fit.samples, division.size)) * division.power
    return faults.uncovered_bands(division, take, noise, played.sample_rate)


def _of_fit(fit: Fit, heard: Heard) -> RawResponse:
    """With silence around it, so that it is as long as the division's."""
    power, silence = pooled_power(fit.samples), round(_LEAD_SECONDS * heard.played.sample_rate)
    # A room's lead was found coarsely. A cabinet's is part of its frequency response.
    is_a_room = fit.frames > silence
    start = int(np.searchsorted(np.cumsum(power), _NO_START * power.sum())) * is_a_room
    end, first = fit.frames * 10 // 11, fit.first - silence  # The rest is for the fade.
    samples = pad(fit.samples, silence, max(0, heard.response.shape[1] - silence - fit.frames))
    return RawResponse(
        samples,
        first,
        silence + start,
        complete=fit.frames - start,
        sounding=max(1, end - start),
        heard=(replace(heard, response=samples, first=first),),
        held_out=held_out_stretch(fit.heard, fit.missed, heard.noise, heard.played),
        known_noise=float(np.trim_zeros(power)[end - fit.frames :].mean()),
    )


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
    tail = find_tail(response, rate)
    if tail.lost_share:
        return response
    kept = response.samples[:, : response.lead + tail.end + tail.end // 10]
    faded = fade(kept, fade_out=kept.shape[1] - response.lead - tail.end)
    samples = fix_length(faded, response.samples.shape[1])
    return replace(response, samples=samples, sounding=tail.end, known_noise=tail.noise)
