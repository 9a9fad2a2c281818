"""The one deconvolution: Y X* / (|X|² + ε), where only ε depends on what was played.

Results are circular: lag 0 is frame 0, and negative lags, where harmonics land, are at the end.
"""

import numpy as np

from irforge.capture.deconvolution.background import CYCLES
from irforge.core.audio import Samples, Spectrum
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.fourier import fast_length, power_of, smooth_spectrum

# Regularisation beyond a sweep's ends sets in 20 dB down, or else never or 40 dB down.
_USUAL_STRENGTH, _WEAKER_STRENGTHS = 1e-4, (1e-26, 1e-8)
_TOLERATED_GROWTH = 1.25
_MOST_BOOST = 10 ** (24 / 20)


def lags(response: Samples, start: int, stop: int) -> Samples:
    size = response.shape[-1]
    start, stop = start % size, start % size + stop - start
    turns = range(0, max(stop, 1), size)
    return np.concatenate([response[..., max(0, start - at) : stop - at] for at in turns], axis=-1)


def swept_band(smooth: Samples) -> tuple[int, int]:
    """The first and last bins that are near the top of the spectrum, taken as white or as pink."""
    pink = smooth * np.arange(len(smooth))
    inside = np.flatnonzero((smooth > smooth.max() / 2) | (pink > pink.max() / 2))
    return int(inside[0]), int(inside[-1])


class SpectralDivision:
    """One recording over one played signal.

    A method that returns a pair also gives the gain of power that noise gets at each of `CYCLES`.
    """

    def __init__(self, played: Samples, recorded: Samples, size: int | None = None) -> None:
        self.size = size or fast_length(len(played) + recorded.shape[1])
        self.frames = recorded.shape[1]
        self.played: Spectrum = np.fft.rfft(played, self.size)
        self.recorded: Spectrum = np.fft.rfft(recorded, self.size)
        self.power = power_of(self.played)
        self.cross = self.recorded * self.played.conj()

    def over(self, denominator: Samples) -> Samples:
        response: Samples = np.fft.irfft(self.cross * (1 / denominator), self.size)
        return response

    def whiten(self) -> tuple[Samples, Samples]:
        """Matched but not inverted, so that repeats in what was played cannot make it ring."""
        smooth = smooth_spectrum(self.power, 1 / 3)
        return self._with_gains(smooth + _usual_regularisation(smooth))

    def invert(self) -> tuple[Samples, Samples]:
        """Within the band of a sweep, and never by much more than its neighbourhood is."""
        smooth = smooth_spectrum(self.power)
        return self._with_gains(np.maximum(self.power, smooth / 4) + _usual_regularisation(smooth))

    def _with_gains(self, denominator: Samples) -> tuple[Samples, Samples]:
        return self.over(denominator), self._noise_gains(denominator)

    def _noise_gains(self, denominator: Samples) -> Samples:
        edges = np.clip((CYCLES - CYCLES[1] / 2) * self.size, 0, len(self.power) - 1).astype(int)
        sums = np.add.reduceat(self.power / (denominator * denominator), edges)
        gains: Samples = sums / np.maximum(np.diff(edges, append=len(self.power)), 1)
        return gains

    def wiener(self, noise: Samples) -> Samples:
        """For drums, speech or music, which have holes. `noise` is the recording's, by bin."""
        gain = power_of(self.recorded).sum() / self.power.sum()
        return self.over(self.power + noise / gain + 1e-14 * self.power.mean())

    def divide_sweep(
        self, onset: int, frames: int, markers: Samples | None = None
    ) -> tuple[Samples, Samples]:
        """For a sweep: exact within its band, and beyond it as far as that adds no noise.

        A band limit rings ahead of the peak, so a clean take is better off without one. The IR is
        expected in the `frames` from `onset`. `markers` is what was played besides the sweep.
        """
        smooth = smooth_spectrum(self.power)
        low, high = swept_band(smooth)
        epsilon, strength = (
            _out_of_band_regularisation(smooth, low, high),
            np.full(len(smooth), _USUAL_STRENGTH),
        )

        def attempt(strength: Samples) -> tuple[Samples, Samples, Samples]:
            denominator = self.power + epsilon * strength + 1e-12 * smooth
            response = self.over(denominator)
            power, middle = pooled_power(response), onset + (frames + self.size) // 2
            ahead = power[middle:].sum() + power[:onset].sum()
            stray = np.array([power[onset + frames // 2 : middle].sum(), ahead])
            return response, denominator, stray + 1e-10 * power.sum()

        best = attempt(strength)
        for side in (slice(0, low), slice(high + 1, None)):
            for weaker in _WEAKER_STRENGTHS if epsilon[side].any() else ():
                wider = strength.copy()
                wider[side] = weaker
                tried = attempt(wider)
                saved = np.maximum(best[2] - tried[2], 0).sum()
                if (tried[2] <= _TOLERATED_GROWTH * best[2] + saved).all():
                    best, strength = tried, wider
                    break
        response, denominator, _ = best
        if markers is not None:
            response += self._marker_echoes(response, denominator, markers, onset, frames)
        return response, self._noise_gains(denominator)

    def _marker_echoes(
        self, response: Samples, denominator: Samples, markers: Samples, onset: int, frames: int
    ) -> Samples:
        """Dividing by sweep and markers together echoes harmonics into the IR. This undoes it."""
        harmonics = np.roll(response, -onset, axis=1)
        harmonics[:, : (frames + self.size) // 2 - self.size // 4] = 0
        share = np.fft.rfft(markers, self.size) * self.played.conj() / denominator
        echoes = np.fft.irfft(np.fft.rfft(harmonics) * share, self.size)
        undone: Samples = np.roll(echoes, onset, axis=1)
        return undone


def _usual_regularisation(smooth: Samples) -> Samples:
    return _out_of_band_regularisation(smooth, *swept_band(smooth)) * _USUAL_STRENGTH


def _out_of_band_regularisation(smooth: Samples, low: int, high: int) -> Samples:
    """An ε that is nothing within the band, and outgrows the spectrum beyond it."""
    edge = smooth.copy()
    edge[:low], edge[high:] = smooth[low], smooth[high]
    epsilon: Samples = np.maximum(edge * edge - smooth * smooth, 0) / smooth
    return epsilon


def periodic_response(period: Samples, recorded: Samples) -> Samples:
    """From one settled period of an MLS."""
    division = SpectralDivision(period, recorded, len(period))
    response = division.over(division.power)
    # An MLS has almost no DC, so that is set by where the tail comes to rest.
    rested: Samples = response - response[:, -len(period) // 10 :].mean(axis=1, keepdims=True)
    return rested


def divide_out(samples: Samples, known: Samples, sample_rate: int) -> tuple[Samples, int]:
    """With a known response divided out, and the frame at which the old frame 0 now lies.

    What lies more than 24 dB under its mid band is let go instead of boosted.
    """
    lead = known.shape[1] + sample_rate // 2
    size = fast_length(samples.shape[1] + 2 * lead)
    spectrum = np.fft.rfft(known, size)
    power = spectrum.real**2 + spectrum.imag**2
    middle = np.geomspace(200, min(5000, 0.4 * sample_rate), 256) * size / sample_rate
    floor = np.median(power[:, middle.astype(int)], axis=1, keepdims=True) / _MOST_BOOST**2
    inverse = spectrum.conj() / np.maximum(power, np.maximum(floor, 1e-12 * power.max()))
    result = np.fft.irfft(np.fft.rfft(samples, size) * inverse, size)
    return lags(result, -lead, samples.shape[1]), lead
