"""The check that can fail: how well an IR foretells what it was not made from."""

import numpy as np

from irforge.capture.deconvolution.background import CYCLES
from irforge.capture.deconvolution.raw import Heard, HeldOut
from irforge.capture.diagnosis.explaining import judged_band
from irforge.capture.stimulus.played import Played
from irforge.core.audio import Samples
from irforge.dsp.levels import energy
from irforge.dsp.spectral.fourier import convolve_kernel, fast_length, power_spectrum
from irforge.dsp.temporal.alignment import find_alignment, shift
from irforge.dsp.temporal.cutting import excerpt, fade

_AFTER_SECONDS = 0.2  # Of a marker's tail. Later on, moving air has changed a room.
_MISSING = 30  # The first marker against all that is heard where the last one should be.
_FAINTEST = 1e-3  # Of a marker at the IR's mean gain. Trimming alone may leave this much.
_HIGHEST_HZ = 8000  # Air does that soonest to the treble.


def held_out_stretch(heard: Samples, missed: Samples, noise: Samples, played: Played) -> HeldOut:
    """`missed` is what an IR that was fitted to other playing leaves of `heard`."""
    band = judged_band(played)
    total = _energy_in(heard, band) or 1.0
    return HeldOut(
        "playing", _energy_in(missed, band) / total, _noise_in(noise, band, heard.shape[1]) / total
    )


def held_out_markers(heard: Heard, ir: Samples, lag: int, onset: int) -> HeldOut | None:
    """By the better of the two, since a stray sound may have hit one. `ir` starts at `lag`.

    None if the take has no marker that went the IR's way, in the band that was measured.
    """
    played, markers = heard.played, heard.played.markers
    if markers is None or not markers.is_apart:
        return None
    low, high = judged_band(played)
    band = max(low, markers.band[0]), min(high, markers.band[1], _HIGHEST_HZ / played.sample_rate)
    if band[1] < 1.5 * band[0]:
        return None
    frames = len(markers.sound) + round(_AFTER_SECONDS * played.sample_rate)
    sounded, ahead = played.with_markers()[None], frames // 2
    faintest = _FAINTEST * energy(markers.sound[None]) * energy(ir)

    def at(start: int) -> tuple[HeldOut, float]:
        """And its energy. The silence ahead of it shows what other sounds add."""
        take = heard.recorded[:, start - ahead : start + frames]
        source = excerpt(
            sounded, start - ahead - lag - ir.shape[1] + 1, ahead + frames + ir.shape[1] - 1
        )
        through = np.array([convolve_kernel(source, each)[0] for each in ir])
        through = through[:, ir.shape[1] - 1 : source.shape[1]]
        # Drift that could not be measured moves it a little, and has its own advice.
        missed = take - shift(through, find_alignment(through, take).delay, take.shape[1])
        before, left = (_energy_in(part, band) for part in np.split(missed, [ahead], axis=1))
        noise = max(_noise_in(heard.noise, band, frames), before * frames / ahead, faintest)
        total = _energy_in(take[:, ahead:], band) or 1e-300
        return HeldOut("markers", left / total, noise / total), total

    starts = (each + onset for each in markers.starts)
    found = [at(each) for each in starts if ahead <= each <= heard.recorded.shape[1] - frames]
    if len(found) == 2:
        (_, first), (last, second) = found
        # If it is only that a stray sound hit the first, the last is as foretold.
        if first > _MISSING * second and last.missed > 0.5:
            return HeldOut("lost marker", 1.0, 0.0)
    return min(
        (each for each, _ in found), key=lambda each: (each.unexplained, each.missed), default=None
    )


def _energy_in(samples: Samples, band: tuple[float, float]) -> float:
    size, ramp = fast_length(samples.shape[1]), min(64, samples.shape[1] // 4)
    centred = samples - samples.mean(axis=1, keepdims=True)
    power = power_spectrum(fade(centred, fade_in=ramp, fade_out=ramp), size)
    return float(2 * power[round(band[0] * size) : round(band[1] * size)].sum() / size)


def _noise_in(density: Samples, band: tuple[float, float], frames: int) -> float:
    inside = (band[0] <= CYCLES) & (band[1] >= CYCLES)
    return frames * float(np.mean(density.sum(axis=0) * inside))
