"""The shortest response that explains a wet take, as playing that is held out shows it.

Division gives a response as many frames as the take has, so all of the take's noise goes into it,
and most where the dry sound is weak. A short response takes only its own share of that noise.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irforge.capture.deconvolution.background import BLOCK, CYCLES, mean_density
from irforge.capture.deconvolution.least_squares import Pair
from irforge.capture.deconvolution.raw import A_NULL, NOISE_MARGIN
from irforge.core import notices
from irforge.core.audio import Samples
from irforge.dsp.levels import energy
from irforge.dsp.temporal.cutting import excerpt, fix_length

_FITTED_SHARE = 0.75  # Of the dry take's energy. The rest is held out, to judge each length by.
_FEWEST_FRAMES = 256
_LONGEST_SECONDS = 10  # Beyond this it would take minutes.
_GROWTH = 1.5  # From one length that is tried to the next.
_WORTH = 0.98  # A longer response must leave under this much of what a shorter one did.
_LEAD_SHARE = 8  # At first an eighth of the frames come ahead of the onset, for any ring.
_OCTAVE_BINS = 2 ** np.arange(1, 10)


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
        octaves = np.add.reduceat(mean_density(self.missed), _OCTAVE_BINS)
        return float(np.exp(np.log(octaves + 1e-300).mean()))


def shortest_fit(
    dry: Samples, wet: Samples, noise: Samples, onset: int, sure_frames: int, rate: int
) -> Fit | None:
    """None unless the playing that is held out shows where the response ends.

    One drum hit is too short for that. `noise` is the wet take's density, and `sure_frames` is how
    long the response plainly lasts.
    """
    so_far = np.cumsum(dry * dry)
    start, split = onset + np.searchsorted(so_far, so_far[-1] * np.array([1e-3, _FITTED_SHARE]))
    most = min(int(split - max(start, 0)) // 2, _LONGEST_SECONDS * rate)
    mean_gain = energy(wet) / len(wet) / energy(dry[None])
    pair = Pair(dry, wet, noise.mean(axis=0), np.full(len(CYCLES), mean_gain))
    held = slice(int(split), pair.rows(onset - most // _LEAD_SHARE, most).stop)
    if held.stop - held.start < BLOCK or max(sure_frames, _FEWEST_FRAMES) > most:
        return None
    total = float(wet[:, held].var(axis=1).sum())
    allowed = NOISE_MARGIN * float(noise.mean(axis=1).sum())
    search = _Search(pair, onset, held, most, enough=allowed + A_NULL * total / 10)
    best = search.best_length(sure_frames)
    if best.power > (allowed if _GROWTH * best.frames > most else total / 2):
        return None
    best = search.with_enough_lead(best)
    # Now that it is roughly known, so are the noise and the frequencies that the response has.
    left = mean_density(best.missed)
    gains = replace(pair, noise=np.minimum(left, pair.noise)).gains_of(best.samples, _FITTED_SHARE)
    search = replace(search, pair=replace(pair, noise=left, gains=gains))
    return search.on_all_of_it(search.with_shortest_lead(best))


@dataclass(frozen=True)
class _Search:
    """No response is longer than `most`. One that misses a power of `enough` needs no more."""

    pair: Pair
    onset: int
    held: slice
    most: int
    enough: float

    def best_length(self, sure_frames: int) -> Fit:
        """It looks two lengths past the best, and further while that is not enough.

        A short response explains held notes in part, and one a little longer does no better.
        """
        best = last = self._attempt(_FEWEST_FRAMES // _LEAD_SHARE, _FEWEST_FRAMES, None)
        with notices.progress("Fitting the IR", self.most) as advance:
            while _GROWTH * last.frames <= self.most:
                is_well_past = last.frames > max(_GROWTH**1.5 * best.frames, 1.3 * sure_frames)
                if is_well_past and best.power <= self.enough:
                    break
                frames = min(self.most, round(last.frames * _GROWTH ** (3 if is_well_past else 1)))
                advance(frames - last.frames)
                last = self._attempt(frames // _LEAD_SHARE, frames, last)
                best = last if last.score < _WORTH * best.score else best
        return best

    def with_enough_lead(self, best: Fit) -> Fit:
        """A swell starts long before division can see it."""
        while best.power > self.enough and self.onset - best.first < self.most // 3:
            tried = self._with_lead(best, 3 * (self.onset - best.first))
            if tried.score >= _WORTH * best.score:
                break
            best = tried
        return best

    def with_shortest_lead(self, best: Fit) -> Fit:
        """What it starts with is latency to whoever plays through it."""
        best, lead = self._with_lead(best, self.onset - best.first), max(2, best.frames // 1024)
        while lead < self.onset - best.first:
            if _WORTH * (tried := self._with_lead(best, lead)).score < best.score:
                return tried
            lead *= 4
        return best

    def on_all_of_it(self, best: Fit) -> Fit:
        """Fitted again, with room for a fade, unless a stray sound then makes it worse."""
        first, frames = best.first, round(1.15 * best.frames)
        pair, guess = self.pair, fix_length(best.samples, frames)
        rows = pair.rows(first, frames)
        pair = replace(
            pair, noise=mean_density(pair.wet[:, rows] - pair.predict(guess, first, rows))
        )
        envelope = fix_length(pair.envelope_of(best.samples)[None], frames)[0]
        again = self._judge_fit(pair.solve(rows, first, guess, envelope), first)
        return replace(
            best, samples=again.samples if again.score < NOISE_MARGIN * best.score else guess
        )

    def _with_lead(self, fit: Fit, lead: int) -> Fit:
        return self._attempt(lead, lead + fit.first + fit.frames - self.onset, fit)

    def _attempt(self, lead: int, frames: int, earlier: Fit | None) -> Fit:
        first, guess = self.onset - lead, np.zeros((len(self.pair.wet), frames))
        if earlier:
            guess += excerpt(earlier.samples, first - earlier.first, frames)
        rows = slice(self.pair.rows(first, frames).start, self.held.start)
        return self._judge_fit(self.pair.solve(rows, first, guess), first)

    def _judge_fit(self, samples: Samples, first: int) -> Fit:
        heard = self.pair.wet[:, self.held]
        return Fit(samples, first, heard, heard - self.pair.predict(samples, first, self.held))
