"""The shortest response that explains a wet take, by least squares.

Division gives a response as many frames as the take has, so all of the take's noise goes into it,
and most where the dry sound is weak. A short response takes only its own share of that noise.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irforge.capture.deconvolution.background import BLOCK, CYCLES, spectral_density
from irforge.capture.deconvolution.raw import A_NULL, NOISE_MARGIN
from irforge.core import notices
from irforge.core.audio import Samples
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.spectral.fourier import convolve_kernel, fast_length, power_of
from irforge.dsp.temporal.cutting import excerpt, fix_length, pad

_FITTED_SHARE = 0.75  # Of the dry take's energy. The rest is held out, to judge each length by.
_FEWEST_FRAMES = 256
_LONGEST_SECONDS = 10  # Beyond this it would take minutes.
_GROWTH = 1.5  # From one length that is tried to the next.
_WORTH = 0.98  # A longer response must leave under this much of what a shorter one did.
_OCTAVE_BINS = 2 ** np.arange(1, 10)
_LEAD_SHARE = 8  # At first an eighth of the frames come ahead of the onset, for any ring.
_ITERATIONS = 60
_SURE = 1e4  # Over its noise, for a frequency to show how the response dies away.
_DEEPEST = 1e-3  # Of the envelope's mean. Any deeper, and the solver would be slow.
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

    @property
    def frames(self) -> int:
        return int(self.samples.shape[1])

    @property
    def power(self) -> float:
        """Of what was missed."""
        return float(self.missed.var(axis=1).sum())

    @cached_property
    def score(self) -> float:
        """The geometric mean of that over the octaves, so that no rumble or thump can drown it."""
        octaves = np.add.reduceat(_mean_density(self.missed), _OCTAVE_BINS)
        return float(np.exp(np.log(octaves + 1e-300).mean()))


_Attempt = Callable[[int, int, Fit | None], Fit]  # From a lead, a length and a guess.


def shortest_fit(
    dry: Samples, wet: Samples, noise: Samples, onset: int, sure_frames: int, rate: int
) -> Fit | None:
    """None unless the playing that is held out shows where the response ends.

    One drum hit is too short for that. `noise` is the wet take's density, and `sure_frames` how
    long the response plainly lasts.
    """
    so_far = np.cumsum(dry * dry)
    start, split = onset + np.searchsorted(so_far, so_far[-1] * np.array([1e-3, _FITTED_SHARE]))
    most = min(int(split - max(start, 0)) // 2, _LONGEST_SECONDS * rate)
    pair = _Pair(dry, wet, noise.mean(axis=0))
    held = slice(int(split), pair.rows(onset - most // _LEAD_SHARE, most).stop)
    if held.stop - held.start < BLOCK or max(sure_frames, _FEWEST_FRAMES) > most:
        return None

    def attempt(lead: int, frames: int, guess: Fit | None) -> Fit:
        first = onset - lead
        rows = slice(pair.rows(first, frames).start, held.start)
        samples = pair.solve(rows, first, frames, guess)
        return Fit(samples, first, wet[:, held], wet[:, held] - pair.predict(samples, first, held))

    total = float(wet[:, held].var(axis=1).sum())
    allowed = NOISE_MARGIN * float(noise.mean(axis=1).sum())
    best = _best_length(attempt, sure_frames, most, enough=allowed + A_NULL * total)
    is_longest = _GROWTH * best.frames > most
    if best.power > (allowed if is_longest else total / 2):
        return None
    return _on_all_of_it(pair, _shortest_lead(attempt, best, onset), held)


def _on_all_of_it(pair: "_Pair", best: Fit, held: slice) -> Fit:
    """Fitted again, with room for a fade, unless a stray sound then makes it worse."""
    first, frames = best.first, round(1.15 * best.frames)
    rows = pair.rows(first, frames)
    left = pair.wet[:, rows] - pair.predict(best.samples, first, rows)
    pair = replace(pair, noise=_mean_density(left))
    envelope = fix_length(pair.envelope_of(best)[None], frames)[0]
    samples = pair.solve(rows, first, frames, best, envelope)
    again = replace(best, missed=best.heard - pair.predict(samples, first, held))
    is_worse = again.score > NOISE_MARGIN * best.score
    return replace(best, samples=fix_length(best.samples, frames) if is_worse else samples)


def _best_length(attempt: _Attempt, sure_frames: int, most: int, enough: float) -> Fit:
    """It looks two lengths past the best, and further while that misses more power than `enough`.

    A short response explains held notes in part, and one a little longer does no better.
    """
    best = last = attempt(_FEWEST_FRAMES // _LEAD_SHARE, _FEWEST_FRAMES, None)
    with notices.progress("Fitting the IR", most) as advance:
        while _GROWTH * last.frames <= most:
            is_well_past = last.frames > max(_GROWTH**1.5 * best.frames, 1.3 * sure_frames)
            if is_well_past and best.power <= enough:
                break
            frames = min(most, round(last.frames * _GROWTH ** (3 if is_well_past else 1)))
            advance(frames - last.frames)
            last = attempt(frames // _LEAD_SHARE, frames, last)
            best = last if last.score < _WORTH * best.score else best
    return best


def _shortest_lead(attempt: _Attempt, best: Fit, onset: int) -> Fit:
    """What it starts with is latency to whoever plays through it."""
    lead, after = max(2, best.frames // 1024), best.first + best.frames - onset
    while lead < onset - best.first:
        if _WORTH * (tried := attempt(lead, lead + after, best)).score < best.score:
            return tried
        lead *= 4
    return best


@dataclass(frozen=True)
class _Pair:
    """A response has `frames` from lag `first`. Rows are frames of the wet take."""

    dry: Samples
    wet: Samples
    noise: Samples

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
        self,
        rows: slice,
        first: int,
        frames: int,
        guess: Fit | None,
        envelope: Samples | None = None,
    ) -> Samples:
        """By conjugate gradients, from any `guess`. Its power is expected to follow `envelope`."""
        from scipy.sparse.linalg import LinearOperator, cg  # Slow to import.

        source = self._source(rows, first, frames)
        size = fast_length(len(source) + frames)
        spectrum = np.fft.rfft(source, size)
        heard = np.fft.rfft(np.pad(self.wet[:, rows], ((0, 0), (frames - 1, 0))), size)
        targets = np.fft.irfft(heard * spectrum.conj(), size)[:, :frames]
        # Wiener's penalty, for a response with the take's mean gain at every frequency.
        penalty = self.noise * frames / self._gain
        shape = np.ones(frames) if envelope is None else envelope / envelope.mean()
        correlation = np.fft.irfft(power_of(spectrum), size)[:frames]
        normal, inverse = (
            LinearOperator((frames, frames), each, dtype=float)
            for each in _normal_equations(source, correlation, penalty, np.maximum(shape, _DEEPEST))
        )
        guesses = excerpt(guess.samples, first - guess.first, frames) if guess else 0 * targets
        return np.array(
            [
                cg(normal, target, start, rtol=1e-10, maxiter=_ITERATIONS, M=inverse)[0]
                for target, start in zip(targets, guesses, strict=True)
            ]
        )

    def envelope_of(self, fit: Fit) -> Samples:
        """Its power over time, at the frequencies where that is mostly not noise."""
        size = fast_length(2 * fit.frames)
        signal = self._gain * len(self.dry) * _mean_density(pad(self.dry[None], after=BLOCK))
        sure = signal / (signal + _SURE * fit.frames * self.noise + 1e-300)
        gains = np.interp(np.fft.rfftfreq(size), CYCLES, sure)
        clear = np.fft.irfft(np.fft.rfft(fit.samples, size) * gains, size)[:, : fit.frames]
        kernel = np.hanning(max(3, fit.frames // 32) | 1)
        smooth: Samples = convolve_kernel(pooled_power(clear)[None], kernel)[0]
        return smooth[len(kernel) // 2 :][: fit.frames]

    @property
    def _gain(self) -> float:
        return energy(self.wet) / len(self.wet) / energy(self.dry[None])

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


def _mean_density(samples: Samples) -> Samples:
    blocks = samples[:, : samples.shape[1] // BLOCK * BLOCK].reshape(-1, BLOCK)
    density: Samples = spectral_density(blocks).mean(axis=0)
    return density
