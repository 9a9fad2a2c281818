import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.core.declaration import setting

from .periodic import Periodic

# How fast pitch and level waver, as fractions of the oscillator's own frequency.
_JITTER_SPEED = 0.01
_SHIMMER_SPEED = 0.08


class PseudoPeriodic(Periodic):
    """An unsteady oscillator's spectrum: echoes that drift off the grid and melt into a tail."""

    inharmonicity: float = setting(
        0.002,
        within=(0, 1),
        help="Stiffness, as in a piano string: later echoes fall further and further behind",
    )
    jitter_cents: float = setting(
        40.0, within=(0, 1200), help="Random pitch: smears each echo, the later ones most"
    )
    shimmer_db: float = setting(
        0.0, within=(0, 12), help="Random level: puts a diffuse halo around every echo"
    )
    modulation_ratio: float = setting(
        0.25, within=(0.01, 16), log=True, help="Spacing of the side echoes, as a part of echo_ms"
    )
    modulation_depth: float = setting(
        0.0, within=(0, 10), help="Frequency modulation index: splits each echo into a flam"
    )

    def _ratios(self, numbers: np.ndarray) -> Samples:
        ratios: Samples = numbers * np.sqrt(1 + self.inharmonicity * (numbers**2.0 - 1))
        return ratios

    def _disturbed(
        self, lines: Samples, first: float, random: np.random.RandomState
    ) -> Spectrum | Samples:
        if not (self.jitter_cents or self.shimmer_db or self.modulation_depth):
            return lines
        from scipy.ndimage import map_coordinates

        frames = 2 * (len(lines) - 1)
        clock = np.arange(frames, dtype=float)
        cycles = max(1, round(self.modulation_ratio * first))
        drift = _wavering(frames, _JITTER_SPEED * first, random) * self.jitter_cents
        sway = np.sin(2 * np.pi * cycles * clock / frames) * self.modulation_depth
        clock += np.cumsum(drift) * np.log(2) / 1200 + sway * frames / (2 * np.pi * first)
        # A complex waveform lets sidebands below zero be dropped; in a real one they would fold
        # back out of phase. Oversampled twice, a quintic spline reads it to within -57 dB at worst.
        waveform = 2 * np.fft.ifft(lines, 2 * frames)
        signal = map_coordinates(waveform, 2 * clock[None], order=5, mode="grid-wrap")
        level = 10 ** (_wavering(frames, _SHIMMER_SPEED * first, random) * self.shimmer_db / 20)
        spectrum = np.fft.fft(signal * level / np.sqrt(np.mean(level**2)))[: len(lines)]
        # Whatever is left of the echoes has drifted in phase, and is turned back to the centre.
        centred: Spectrum = spectrum * np.exp(-0.5j * np.angle((spectrum**2).sum()))
        return centred


def _wavering(frames: int, speed: float, random: np.random.RandomState) -> Samples:
    """Smooth noise of unit variance that joins end to end, strongest at `speed` cycles in all."""
    bins = np.arange(frames // 2 + 1) / max(speed, 1)
    phases = np.exp(2j * np.pi * random.random_sample(len(bins)))
    noise = np.fft.irfft(bins * np.exp(-np.minimum(bins, 200)) * phases, frames)
    normalised: Samples = noise / noise.std()
    return normalised
