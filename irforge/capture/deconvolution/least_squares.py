"""Least squares for a response of a given length, between a dry and a wet take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irforge.capture.deconvolution.background import BLOCK, CYCLES, mean_density
from irforge.core.audio import Samples
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.fourier import convolve_kernel, fast_length, power_of, smooth_spectrum
from irforge.dsp.temporal.cutting import excerpt

_ITERATIONS = 60
_SURE = 1e4  # Over its noise, for a frequency to show how the response dies away.
_DEEPEST = 1e-3  # Of the envelope's mean. Any deeper, and the solver would be slow.
_EDGE_FRAMES = 256
_SILENT_EDGE = 1e-4  # Of the mean power. Above that, the dry take was cut out of a longer one.


@dataclass(frozen=True)
class Pair:
    """A response has `frames` from lag `first`. Rows are frames of the wet take.

    `gains` is the power that the response is expected to have, at each of `CYCLES`.
    """

    dry: Samples
    wet: Samples
    noise: Samples
    gains: Samples

    def rows(self, first: int, frames: int) -> slice:
        """Those that the dry take can answer for. What lay beyond a cut end of it is unknown."""
        edges = self.dry[:_EDGE_FRAMES], self.dry[-_EDGE_FRAMES:]
        is_cut = [edge.var() > _SILENT_EDGE * self.dry.var() for edge in edges]
        start = first + frames * is_cut[0]
        stop = first + len(self.dry) + frames * (not is_cut[1])
        return slice(max(0, start), min(stop, self.wet.shape[1]))

    def predict(self, response: Samples, first: int, rows: slice) -> Samples:
        frames = response.shape[1]
        source = self._source(rows, first, frames)
        through = [convolve_kernel(source[None], each)[0] for each in response]
        return np.array(through)[:, frames - 1 : len(source)]

    def solve(
        self, rows: slice, first: int, guess: Samples, envelope: Samples | None = None
    ) -> Samples:
        """By conjugate gradients, from a `guess`. Its power is expected to follow `envelope`."""
        from scipy.sparse.linalg import LinearOperator, cg  # Slow to import.

        frames = guess.shape[1]
        source = self._source(rows, first, frames)
        size = fast_length(len(source) + frames)
        spectrum = np.fft.rfft(source, size)
        heard = np.fft.rfft(np.pad(self.wet[:, rows], ((0, 0), (frames - 1, 0))), size)
        targets = np.fft.irfft(heard * spectrum.conj(), size)[:, :frames]
        penalty = self.noise * frames / self.gains  # Wiener's.
        shape = np.ones(frames) if envelope is None else envelope / envelope.mean()
        correlation = np.fft.irfft(power_of(spectrum), size)[:frames]
        normal, inverse = (
            LinearOperator((frames, frames), each, dtype=float)
            for each in _normal_equations(source, correlation, penalty, np.maximum(shape, _DEEPEST))
        )
        return np.array(
            [
                cg(normal, target, start, rtol=1e-10, maxiter=_ITERATIONS, M=inverse)[0]
                for target, start in zip(targets, guess, strict=True)
            ]
        )

    def envelope_of(self, response: Samples) -> Samples:
        """Its power over time, at the frequencies where that is mostly not noise."""
        size = fast_length(2 * response.shape[1])
        signal = self.gains * self._dry_power
        sure = signal / (signal + _SURE * response.shape[1] * self.noise + 1e-300)
        gains = np.interp(np.fft.rfftfreq(size), CYCLES, sure)
        clear = np.fft.irfft(np.fft.rfft(response, size) * gains, size)[:, : response.shape[1]]
        kernel = np.hanning(max(3, response.shape[1] // 32) | 1)
        smooth: Samples = convolve_kernel(pooled_power(clear)[None], kernel)[0]
        return smooth[len(kernel) // 2 :][: response.shape[1]]

    def gains_of(self, response: Samples, share: float) -> Samples:
        """Its power less its noise, so that it rolls off where the take shows nothing.

        It was fitted to this `share` of the dry take.
        """
        size = fast_length(max(response.shape[1], BLOCK))
        power = smooth_spectrum(power_of(np.fft.rfft(response, size)) / len(response), 1 / 3)
        found = np.interp(CYCLES, np.fft.rfftfreq(size), power)
        played, noise = share * self._dry_power, response.shape[1] * self.noise
        stray = smooth_spectrum(noise * played / (played + noise / self.gains + 1e-300) ** 2, 1 / 3)
        gains: Samples = np.maximum(found - 1.5 * stray, found / 10)
        return gains

    @cached_property
    def _dry_power(self) -> Samples:
        return len(self.dry) * mean_density(self.dry[None])

    def _source(self, rows: slice, first: int, frames: int) -> Samples:
        """All of the dry take that sounds in these rows."""
        start = rows.start - first - frames + 1
        source: Samples = excerpt(self.dry[None], start, rows.stop - rows.start + frames - 1)[0]
        return source


def _normal_equations(
    source: Samples, correlation: Samples, penalty: Samples, shape: Samples
) -> tuple[Callable[[Samples], Samples], Callable[[Samples], Samples]]:
    """Their matrix and a rough inverse of it, each as a product by FFTs.

    It is the source's autocorrelation, less the rows at each end that overhang the take. The
    penalty, at each of `CYCLES`, is heavier at the frames where `shape` is low.
    """
    frames = len(correlation)
    size = fast_length(2 * frames)
    penalty = np.interp(np.fft.rfftfreq(size), CYCLES, penalty) + 1e-13 * correlation[0]

    def power_of_lags(lags: Samples) -> Samples:
        power: Samples = 2 * np.fft.rfft(lags, size).real - lags[0]
        return power

    exact, weights = power_of_lags(correlation), shape**-0.5
    # Parzen's window never makes a power negative, and leaks little from loud bins to weak ones.
    along = np.arange(frames) / frames
    window = np.where(along < 0.5, 1 - 6 * along**2 * (1 - along), 2 * (1 - along) ** 3)
    smooth = np.maximum(power_of_lags(correlation * window), 0) + penalty
    ends = np.fft.rfft([source[: frames - 1], source[1 - frames :]], size)

    def normal(response: Samples) -> Samples:
        spectrum = np.fft.rfft(response, size)
        overhang = np.fft.irfft(ends * spectrum, size)
        overhang[0, frames - 1 :] = overhang[1, : frames - 1] = 0
        extra = (np.fft.rfft(overhang) * ends.conj()).sum(axis=0)
        penalised = np.fft.irfft(np.fft.rfft(weights * response, size) * penalty, size)[:frames]
        return np.fft.irfft(exact * spectrum - extra, size)[:frames] + weights * penalised

    def inverse(residue: Samples) -> Samples:
        return np.fft.irfft(np.fft.rfft(residue, size) / smooth, size)[:frames]

    return normal, inverse
