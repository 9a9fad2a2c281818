import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.core.declaration import setting
from irforge.core.fields import ByFrequency, highest

from .frequency_axis import along_source
from .periodic import Oscillator, Periodic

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
    jitter_cents: ByFrequency = setting(
        40.0,
        within=(0, 1200),
        by_frequency=True,
        help="Random pitch: smears each echo, the later ones most",
    )
    shimmer_db: ByFrequency = setting(
        0.0,
        within=(0, 12),
        by_frequency=True,
        help="Random level: puts a diffuse halo around every echo",
    )
    modulation_ratio: float = setting(
        0.25, within=(0.01, 16), log=True, help="Spacing of the side echoes, as a part of echo_ms"
    )
    modulation_depth: float = setting(
        0.0, within=(0, 10), help="Frequency modulation index: splits each echo into a flam"
    )

    def is_sure_to_heed(self, key: str) -> bool:
        wavers = highest(self.jitter_cents) > 0 or highest(self.shimmer_db) > 0
        return (key == "seed" and wavers) or super().is_sure_to_heed(key)

    def _ratios(self, numbers: np.ndarray) -> Samples:
        ratios: Samples = numbers * np.sqrt(1 + self.inharmonicity * (numbers**2.0 - 1))
        return ratios

    def _disturbed(
        self, lines: Samples, oscillator: Oscillator, random: np.random.RandomState
    ) -> Spectrum | Samples:
        if not (self.jitter_cents or self.shimmer_db or self.modulation_depth):
            return super()._disturbed(lines, oscillator, random)
        frames, first = oscillator.frames, oscillator.cycles
        jitter, shimmer = (
            along_source(each, frames, oscillator.sample_rate)
            for each in (self.jitter_cents, self.shimmer_db)
        )
        depth = jitter * oscillator.speed * np.log(2) / 1200
        drift = _wavering(frames, _JITTER_SPEED * first, random) * depth
        drift -= depth * drift.sum() / (depth.sum() or 1)  # So that the run still joins end to end.
        cycles = max(1, round(self.modulation_ratio * first))
        turns = cycles * oscillator.clock / frames
        sway = np.sin(2 * np.pi * turns) * self.modulation_depth * frames / (2 * np.pi * first)
        nepers = shimmer * np.log(10) / 20
        level = np.exp(_wavering(frames, _SHIMMER_SPEED * first, random) * nepers - nepers**2)
        level /= np.sqrt(np.mean(level**2))
        spectrum = oscillator.played(lines, np.cumsum(drift) + sway, level)
        # Whatever is left of the echoes has drifted in phase, and is turned back to the centre.
        centred: Spectrum = spectrum * np.exp(-0.5j * np.angle((spectrum**2).sum()))
        return centred


def _wavering(frames: int, speed: float, random: np.random.RandomState) -> Samples:
    """Smooth noise of unit variance that joins end to end, strongest at `speed` cycles in all."""
    speed = max(speed, 1)
    turns = random.random_sample(frames // 2 + 1)[: round(50 * speed)]  # The rest are 400 dB down.
    bins = np.arange(len(turns)) / speed
    noise = np.fft.irfft(bins * np.exp(2j * np.pi * turns - bins), frames)
    normalised: Samples = noise / noise.std()
    return normalised
