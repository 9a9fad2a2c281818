from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from irforge.core import limits
from irforge.core.audio import Samples, Spectrum
from irforge.core.declaration import beats_setting, setting
from irforge.core.errors import IrforgeError
from irforge.core.fields import ByFrequency, highest
from irforge.core.parts import Context
from irforge.dsp.spectral.fourier import samples_of
from irforge.runtime.threads import in_parallel

from .frequency_axis import along_source, read_at
from .spectrum import Sources, SpectrumGenerator

# A partial's phase is its echo's pan. At 45 degrees the real and imaginary parts are equal.
_CENTRE = np.exp(0.25j * np.pi)
_USUAL_SECONDS = 4.0
_FEWEST_ECHOES = 8


@dataclass(frozen=True)
class Oscillator:
    """A run of `cycles` in all. Its echoes come later at frequencies where `speed` is over 1."""

    frames: int
    sample_rate: int
    cycles: float
    speed: Samples | float = 1.0

    @property
    def glides(self) -> bool:
        return np.ndim(self.speed) > 0

    @property
    def highest_bin(self) -> float:
        """A gliding echo may run past the IR's end, but not so far that it wraps round."""
        return 0.9 * self.frames / float(np.max(self.speed)) if self.glides else self.frames // 2

    @property
    def clock(self) -> Samples:
        """It ends on a whole cycle and mirrors about its middle, which keeps the echoes centred."""
        clock: Samples = np.cumsum(np.broadcast_to(self.speed, self.frames)) - self.speed
        return clock

    def played(
        self, lines: Samples, lead: Samples | float = 0.0, level: Samples | float = 1.0
    ) -> Spectrum:
        """The spectrum of these partials when each frame is read `lead` frames ahead."""
        # A complex waveform lets sidebands below zero be dropped; in a real one they would fold
        # back out of phase.
        bins = self.frames // 2 + 1
        finer = 2 if len(lines) <= bins else 4
        waveform = finer * np.fft.ifft(lines, finer * self.frames)
        read = read_at(waveform, finer * (self.clock + lead), periodic=True)
        return np.fft.fft(read * level)[:bins]


class Periodic(SpectrumGenerator):
    """An oscillator's spectrum: each harmonic is one clean, centred echo."""

    alternatives = (("echo_ms", "echo_beats", "frequency_hz"),)

    waveform: Literal["sine", "square", "saw", "triangle", "pulse", "noise"] = setting(
        "saw",
        help="sine is one echo, saw a train, square its odd beats, noise a level diffuse field",
    )
    echo_ms: ByFrequency | None = setting(
        250.0, within=(0.1, 10_000), log=True, by_frequency=True, help="Time of the first echo"
    )
    echo_beats: float | None = beats_setting("echo_ms")
    frequency_hz: float | None = setting(
        None,
        within=(0.1, 192_000),
        log=True,
        advanced=True,
        help="In place of echo_ms: the echo comes at frequency x duration / sample rate",
    )
    duration_seconds: float | None = setting(
        None,
        within=(0.005, limits.SOURCE_SECONDS),
        log=True,
        help="Length of the source, twice the IR's (4 s, or enough for eight echoes)",
    )
    noise_db: float | None = setting(
        None, within=(-100, 20), help="Energy of a diffuse bed, against that of the echoes (none)"
    )
    pulse_width: float = setting(
        0.2,
        within=(0.01, 0.5),
        advanced=True,
        help="For pulse: 0.2 drops every fifth echo, and flips the sign of the next four",
    )

    def is_sure_to_heed(self, key: str) -> bool:
        return key == "seed" and (self.waveform == "noise" or self.noise_db is not None)

    def sources(self, context: Context, count: int) -> Sources:
        rate, longest_ms = context.sample_rate, highest(self.echo_ms or 0)
        seconds = self.duration_seconds or max(
            _USUAL_SECONDS, 2 * (_FEWEST_ECHOES + 0.5) * longest_ms / 1000
        )
        context.settle(duration_seconds=seconds)
        frames = 2 * round(seconds * rate / 2)
        first = longest_ms * rate / 1000 if self.echo_ms else (self.frequency_hz or 0) * seconds
        if self.waveform != "noise" and not 1 <= round(first) < frames // 2:
            raise IrforgeError(
                f"The first echo would come at {1000 * first / rate:.4g} ms, "
                f"outside an IR of {500 * seconds:g} ms. Move the echo, or change duration_seconds."
            )
        oscillator = Oscillator(frames, rate, first)
        if isinstance(self.echo_ms, dict):
            echoes = along_source(self.echo_ms, frames, rate, log=True) * rate / 1000
            cycles = max(1, round(float(echoes.mean())))
            oscillator = Oscillator(frames, rate, cycles, echoes / echoes.mean())
        spectra = in_parallel(
            partial(self._spectrum, oscillator), map(context.random, range(count))
        )
        return Sources(samples_of(np.stack(spectra), frames, frames), steady=True)

    def _spectrum(self, oscillator: Oscillator, random: np.random.RandomState) -> Spectrum:
        bins, first = oscillator.frames // 2 + 1, oscillator.cycles
        noise = random.standard_normal(bins) + 1j * random.standard_normal(bins)
        noise /= np.sqrt(2 * bins)
        if self.waveform == "noise":
            return noise
        reach = oscillator.highest_bin
        numbers = np.arange(1, int(reach / first) + 2)
        # Each partial is snapped to a bin, or it would spill over its neighbours and off centre.
        positions = np.round(first * self._ratios(numbers))
        inside = positions < reach
        lines = np.bincount(positions[inside].astype(int), self._levels(numbers[inside]), bins)
        spectrum = self._disturbed(lines / np.sqrt((lines**2).sum()), oscillator, random) * _CENTRE
        bed = 0 if self.noise_db is None else 10 ** (self.noise_db / 20)
        mixed: Spectrum = spectrum + bed * noise
        return mixed

    def _levels(self, numbers: np.ndarray) -> Samples:
        """The waveform's Fourier series."""
        odd = numbers % 2
        levels: Samples = {
            "sine": 1.0 * (numbers == 1),
            "saw": 1 / numbers,
            "square": odd / numbers,
            "triangle": odd * np.where(numbers % 4 == 1, 1, -1) / numbers**2.0,
            "pulse": np.sin(np.pi * numbers * self.pulse_width) / numbers,
        }[self.waveform]
        return levels

    def _ratios(self, numbers: np.ndarray) -> Samples:
        """Each partial's frequency over the first's."""
        return numbers.astype(float)

    def _disturbed(
        self, lines: Samples, oscillator: Oscillator, random: np.random.RandomState
    ) -> Spectrum | Samples:
        return oscillator.played(lines) if oscillator.glides else lines
