"""Audio as overlapping spectra, and the two effects that work on those: pitch shift and shimmer.

pedalboard's pitch shifter falls silent when it is fed in blocks, so it can serve neither.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.spectral.fourier import fast_length
from irforge.playback.streams import Blockwise, Fifo, Processor

_OVERLAP = 4
_WINDOW_GAIN = 1.5  # The sum of the squares of Hann windows that overlap so.

_SHIFT_SECONDS = 0.06  # Long enough to part the harmonics of a low voice.
_SHIMMER_SECONDS = 0.24  # It blurs a note by about 3 Hz.
_GENERATIONS = 4
_MOST_SHARE = 0.6  # A generation's energy against the one before, at shimmer = 1.
_HOLD_SECONDS = (1.0, 10.0)  # The least and the most for each generation, as a T60.
_FINE = 3  # Places for a partial, to each bin.
_TOP_HZ = 12_000.0
_AIR_HZ = 6000.0  # Above it a climb fades out, where it would only hiss.
_LOWEST_HZ = 25.0
_RANDOM_PHASE_GAIN = 2.0  # Unrelated frames add up in power, and both windows take their share.
_PHASES = np.exp(2j * np.pi * np.arange(256) / 256)
_SHIMMER_STREAM = 710


class _Vocoder(ABC):
    def __init__(self, channels: int, sample_rate: int, seconds: float) -> None:
        self.hop = fast_length(round(seconds * sample_rate / _OVERLAP))
        self.size = _OVERLAP * self.hop
        self._window = np.hanning(self.size + 1)[:-1]
        self._frame, self._sum = np.zeros((channels, self.size + 1)), Fifo(channels)
        self.hops = Blockwise(self._next_hop, channels, self.hop)  # Late by all but one hop.

    @abstractmethod
    def transform(self, spectrum: Spectrum, true_bins: Samples) -> Spectrum:
        """`true_bins` has, for each bin, the exact place of the partial that it belongs to."""

    def _next_hop(self, hop: Samples) -> Samples:
        self._frame = np.concatenate([self._frame[:, self.hop :], hop], axis=1)
        earlier, spectrum = np.fft.rfft(
            self._window * np.stack([self._frame[:, :-1], self._frame[:, 1:]])
        )
        turn = np.abs(np.angle((spectrum * earlier.conj()).sum(axis=0)))
        made = np.fft.irfft(self.transform(spectrum, turn * self.size / (2 * np.pi)))
        self._sum.add(0, made * self._window / _WINDOW_GAIN)
        return self._sum.pop(self.hop)


class PitchShifter(_Vocoder, Processor):
    """Each peak moves with the bins around it (Laroche and Dolson, 1999), alike in all channels."""

    def __init__(self, channels: int, sample_rate: int, semitones: float) -> None:
        super().__init__(channels, sample_rate, _SHIFT_SECONDS)
        self._ratio = 2 ** (semitones / 12)
        self._bins = np.arange(self.size // 2 + 1)
        self._phases: Samples = np.zeros(len(self._bins))
        self._early = self.size - self.hop

    def process(self, samples: Samples) -> Samples:
        ready = self.hops.process(samples)
        early = min(self._early, ready.shape[1])
        self._early -= early
        return ready[:, early:]

    def transform(self, spectrum: Spectrum, true_bins: Samples) -> Spectrum:
        power = np.pad(np.square(np.abs(spectrum)).sum(axis=0), 1, constant_values=-1)
        peaks = np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
        owners = peaks[np.searchsorted((peaks[:-1] + peaks[1:]) / 2, self._bins)]
        shifts = (self._ratio - 1) * true_bins[owners]
        self._phases = (self._phases[owners] + 2 * np.pi * shifts / _OVERLAP) % (2 * np.pi)
        whole = np.round(shifts).astype(int)
        # Half a turn for each bin keeps the phase at the middle of the frame.
        turned = spectrum * np.exp(1j * (self._phases + np.pi * whole))
        targets, shifted = self._bins + whole, np.zeros_like(spectrum)
        fits = (targets >= 0) & (targets < len(self._bins))
        np.add.at(shifted.T, targets[fits], turned.T[fits])
        return shifted


class Shimmer(_Vocoder):
    """Adds a climb to what goes into the IR.

    The audio's spectrum is held, as a reverb would hold it, and handed on from each generation to
    the next, which sounds one step higher. Nothing is fed back, so no setting and no IR can make it
    ring for ever.
    """

    def __init__(self, channels: int, sample_rate: int, seed: int) -> None:
        super().__init__(channels, sample_rate, _SHIMMER_SECONDS)
        self._rate, self._random = sample_rate, np.random.RandomState([seed, _SHIMMER_STREAM])
        places = _FINE * int(min(_TOP_HZ / sample_rate, 0.5) * self.size)
        self._held = np.zeros((_GENERATIONS, places, channels))
        self._climb = Fifo(channels, self.hop)  # It comes a frame late, and so is always ready.
        self._setting: tuple[float, float, float] | None = None

    @staticmethod
    def own_gain(amount: float) -> float:
        """For the audio itself, so that with its climb it has the energy that it had."""
        return math.pow(sum((_MOST_SHARE * amount) ** n for n in range(_GENERATIONS + 1)), -0.5)

    def set(self, amount: float, semitones: float, decay_seconds: float) -> None:
        if self._setting == (amount, semitones, decay_seconds):
            return
        from scipy.sparse import csr_array  # Slow to import, and most playback has no shimmer.

        self._setting = amount, semitones, decay_seconds
        hold_seconds = np.clip(decay_seconds, *_HOLD_SECONDS)
        self._handed_on = 1 - 10 ** (-6 * self.hop / self._rate / hold_seconds)
        steps = np.arange(1, _GENERATIONS + 1)[:, None]
        shares = (_MOST_SHARE * amount) ** steps
        bins = 2 ** (steps * semitones / 12) * np.arange(self._held.shape[1]) / _FINE
        hz = bins * self._rate / self.size
        fits = (hz > _LOWEST_HZ) & (bins < self.size // 2)
        weights = fits * shares * self.own_gain(amount) ** 2 / (1 + (hz / _AIR_HZ) ** 4)
        # Each is shared between the two nearest bins, which keeps it in tune.
        below, over = np.divmod(bins * fits, 1)
        shared, sources = np.stack([weights * (1 - over), weights * over]), np.arange(bins.size)
        ends = np.stack([below, below + 1]).astype(int).ravel(), np.tile(sources, 2)
        self._onto_bins = csr_array((shared.ravel(), ends), (self.size // 2 + 1, bins.size))
        self._onto_bins.eliminate_zeros()

    def climb(self, block: Samples) -> Samples:
        """What is to be added to this block."""
        self._climb.push(self.hops.process(block))
        return self._climb.pop(block.shape[1])

    def transform(self, spectrum: Spectrum, true_bins: Samples) -> Spectrum:
        count, places = self._held.shape[1], np.round(_FINE * true_bins).astype(int)
        powers = spectrum.real**2 + spectrum.imag**2
        given = np.stack([np.bincount(places, row, count)[:count] for row in powers], axis=1)
        for earlier, generation in zip([given, *self._held], self._held, strict=False):
            generation += self._handed_on * (earlier - generation)
        power = (self._onto_bins @ self._held.reshape(-1, len(spectrum))).T
        phases = _PHASES[self._random.randint(len(_PHASES), size=spectrum.shape, dtype=np.uint8)]
        climbing: Spectrum = _RANDOM_PHASE_GAIN * np.sqrt(power) * phases
        return climbing
