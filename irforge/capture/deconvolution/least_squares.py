"""The shortest response that explains a wet take, by least squares.

Division gives a response as many frames as the take has, so all of the take's noise goes into it,
and most where the dry sound is weak. A short response takes only its own share of that noise.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from irforge.capture.deconvolution.background import BLOCK, CYCLES, spectral_density
from irforge.core import limits, notices
from irforge.core.audio import Samples
from irforge.dsp.levels import energy
from irforge.dsp.spectral.fourier import convolve_kernel, fast_length, power_of
from irforge.dsp.temporal.cutting import excerpt

_FITTED_SHARE = 0.75  # Of the dry take's energy. The rest is held out, to judge each length by.
_FEWEST_FRAMES = 256
_GROWTH = 1.5  # From one length that is tried to the next.
_WORTH = 0.98  # A longer response must leave under this much of what a shorter one did.
_LEAD_SHARE = 8  # An eighth of the frames come ahead of the onset, for what rings there.
_ITERATIONS = 60
_NOISE_MARGIN = 3  # What is left may be this many times the noise, with no tail missing.
_EDGE_FRAMES = 256
_SILENT_EDGE = 1e-4  # Of the mean power. Above that, the dry take was cut out of a longer one.


@dataclass(frozen=True)
class Fit:
    """Frame 0 of `samples` is lag `first`.

    `heard` is the stretch that was held out, and `missed` is what a fit to the rest left of it.
    """

    samples: Samples
    first: int
    heard: Samples
    missed: Samples


def shortest_fit(
    dry: Samples, wet: Samples, noise: Samples, onset: int, sure_frames: int, rate: int
) -> Fit | None:
    """None if the material is too short to show where the response ends, as one drum hit is.

    `noise` is the wet take's density, and `sure_frames` how long the response plainly lasts.
    """
    pair = _Pair(dry, wet, noise.mean(axis=0), onset)
    so_far = np.cumsum(dry * dry)
    start, split = onset + np.searchsorted(so_far, so_far[-1] * np.array([1e-3, _FITTED_SHARE]))
    most = min((split - max(start, 0)) // 2, limits.IR_SECONDS * rate)
    held = slice(int(split), pair.rows(most).stop)
    if held.stop - held.start < BLOCK or sure_frames > most:
        return None
    frames = _FEWEST_FRAMES
    tried: Samples = np.zeros((len(wet), 1))
    best: Fit | None = None
    with notices.progress("Fitting the IR", most) as advance:
        # A pause between reflections must not end the search, so it looks two lengths further.
        while best is None or frames < max(_GROWTH**2.5 * best.samples.shape[1], 2 * sure_frames):
            if frames > most:
                break
            tried = pair.solve(slice(pair.rows(frames).start, held.start), frames, tried)
            missed = wet[:, held] - pair.predict(tried, held)
            if best is None or _power(missed) < _WORTH * _power(best.missed):
                best = Fit(tried, pair.first(frames), wet[:, held], missed)
            advance(frames * (1 - 1 / _GROWTH))
            frames = round(_GROWTH * frames)
    if best is None:
        return None
    is_longest = _GROWTH * best.samples.shape[1] > most
    if is_longest and _power(best.missed) > _NOISE_MARGIN * noise.mean(axis=1).sum():
        return None
    # All of the take carries a little more, which leaves room for the fade.
    frames = round(1.15 * best.samples.shape[1])
    pair = replace(pair, noise=_mean_density(best.missed))
    samples = pair.solve(pair.rows(frames), frames, best.samples)
    return replace(best, samples=samples, first=pair.first(frames))


@dataclass(frozen=True)
class _Pair:
    """A response of any length has its onset at lag `onset`. Rows are frames of the wet take."""

    dry: Samples
    wet: Samples
    noise: Samples
    onset: int

    def first(self, frames: int) -> int:
        return self.onset - frames // _LEAD_SHARE

    def rows(self, frames: int) -> slice:
        """Those that the dry take can answer for. What lay beyond a cut end of it is unknown."""
        edges = self.dry[:_EDGE_FRAMES], self.dry[-_EDGE_FRAMES:]
        is_cut = [edge.var() > _SILENT_EDGE * self.dry.var() for edge in edges]
        start = self.first(frames) + frames * is_cut[0]
        stop = self.first(frames) + len(self.dry) + frames * (not is_cut[1])
        return slice(max(0, start), min(stop, self.wet.shape[1]))

    def predict(self, response: Samples, rows: slice) -> Samples:
        frames = response.shape[1]
        source = self._source(rows, frames)
        through = [convolve_kernel(source[None], each)[0] for each in response]
        return np.array(through)[:, frames - 1 : len(source)]

    def solve(self, rows: slice, frames: int, shorter: Samples) -> Samples:
        """By conjugate gradients, from a `shorter` response."""
        from scipy.sparse.linalg import LinearOperator, cg  # Slow to import.

        source = self._source(rows, frames)
        size = fast_length(len(source) + frames)
        spectrum = np.fft.rfft(source, size)
        heard = np.fft.rfft(np.pad(self.wet[:, rows], ((0, 0), (frames - 1, 0))), size)
        targets = np.fft.irfft(heard * spectrum.conj(), size)[:, :frames]
        # Wiener's penalty, for a response with the take's mean gain at every frequency.
        gain = energy(self.wet) / len(self.wet) / energy(self.dry[None])
        correlation = np.fft.irfft(power_of(spectrum), size)[:frames]
        normal, inverse = (
            LinearOperator((frames, frames), each, dtype=float)
            for each in _normal_equations(source, correlation, self.noise * frames / gain)
        )
        guesses = excerpt(shorter, self.first(frames) - self.first(shorter.shape[1]), frames)
        return np.array(
            [
                cg(normal, target, guess, rtol=1e-10, maxiter=_ITERATIONS, M=inverse)[0]
                for target, guess in zip(targets, guesses, strict=True)
            ]
        )

    def _source(self, rows: slice, frames: int) -> Samples:
        """All of the dry take that sounds in these rows."""
        start = rows.start - self.first(frames) - frames + 1
        source: Samples = excerpt(self.dry[None], start, rows.stop - rows.start + frames - 1)[0]
        return source


def _normal_equations(
    source: Samples, correlation: Samples, penalty: Samples
) -> tuple[Callable[[Samples], Samples], Callable[[Samples], Samples]]:
    """Their matrix and a rough inverse of it, each as a product by FFTs.

    It is the source's autocorrelation, less the rows at each end that overhang the take.
    """
    frames = len(correlation)
    size = fast_length(2 * frames)
    penalty = np.interp(np.fft.rfftfreq(size), CYCLES, penalty) + 1e-13 * correlation[0]

    def power_of_lags(lags: Samples) -> Samples:
        power: Samples = 2 * np.fft.rfft(lags, size).real - lags[0]
        return power

    exact = power_of_lags(correlation) + penalty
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
        return np.fft.irfft(exact * spectrum - extra, size)[:frames]

    def inverse(residue: Samples) -> Samples:
        return np.fft.irfft(np.fft.rfft(residue, size) / smooth, size)[:frames]

    return normal, inverse


def _power(samples: Samples) -> float:
    return float(samples.var(axis=1).sum())


def _mean_density(samples: Samples) -> Samples:
    blocks = samples[:, : samples.shape[1] // BLOCK * BLOCK].reshape(-1, BLOCK)
    density: Samples = spectral_density(blocks).mean(axis=0)
    return density
