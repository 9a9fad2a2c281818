"""What `match` measures, of the reference and of each attempt at it."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.bands import BandPower
from irforge.decay.figures import Figures, MeasuredBands, figures_of
from irforge.dsp.levels import energy, pooled_power, power_to_db
from irforge.dsp.spatial.routing import centred_response, mid_and_side
from irforge.dsp.spectral.fourier import band_means, fast_length, power_spectrum
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.extent import onset_frame

_THIRDS_HZ = (
    *(20, 31, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600),
    *(2000, 2500, 3150, 4000, 5000, 6300, 8000, 10_000, 12_500, 16_000, 18_000, 20_000),
)
_TAPS = 8
_TAP_SECONDS = 0.0008  # On each side of a reflection's peak.
_EARLY_SECONDS = 0.12
_ALIKE = 0.6  # A correlation.


@dataclass(frozen=True)
class Profile:
    onset_seconds: float
    powers: dict[int, BandPower]
    figures: dict[int, Figures]
    tone_db: dict[int, float]  # Against the middle's.
    side_over_mid: dict[int, float]  # In amplitude, for a centred sound. Empty in mono.


def profile_of(ir: IR, highest_rate: int) -> Profile:
    """As far up as both this IR and one at `highest_rate` go."""
    onset, nyquist = onset_frame(ir.samples), min(ir.sample_rate, highest_rate) / 2
    bank = MeasuredBands(ir.samples, ir.sample_rate, onset)
    powers = {band.hz: band for band in bank.octaves() if band.hz and 1.35 * band.hz < nyquist}
    hz = np.array([each for each in _THIRDS_HZ if each < 0.92 * nyquist], float)
    levels = smoothed_db(ir, hz, octaves=1 / 3, narrowest_hz=12)
    levels = np.maximum(levels - levels[(hz >= 200) & (hz <= 2500)].mean(), -70)
    return Profile(
        onset_seconds=onset / ir.sample_rate,
        powers=powers,
        figures={hz: figures_of(band, "reverb") for hz, band in powers.items()},
        tone_db=dict(zip(map(int, hz), levels.tolist(), strict=True)),
        side_over_mid=_side_over_mid(ir, list(powers)),
    )


def _side_over_mid(ir: IR, centres: list[int]) -> dict[int, float]:
    if ir.layout == "mono":
        return {}
    size = fast_length(ir.frames + ir.sample_rate // 10)
    spacing, hz = ir.sample_rate / size, np.array(centres, float)
    mid, side = (
        band_means(power_spectrum(part[:1], size), spacing, hz, 1)
        for part in mid_and_side(ir.with_samples(centred_response(ir)))
    )
    return dict(zip(centres, np.sqrt(side / np.maximum(mid, 1e-30)).tolist(), strict=True))


def strongest_arrivals(ir: IR) -> list[list[float]]:
    """The direct sound and the reflections that stand out, as [ms, dB against the rest, pan]."""
    rate, onset = ir.sample_rate, onset_frame(ir.samples)
    reach = max(1, round(_TAP_SECONDS * rate))
    heard = centred_response(ir)
    early = heard[:, max(0, onset - reach) : onset + round(_EARLY_SECONDS * rate)]
    power, lead = pooled_power(early), min(onset, reach)
    sums = np.convolve(power, np.ones(2 * reach + 1))[reach : reach + len(power)]
    left = sums.copy()
    found: list[tuple[int, float, float]] = []
    while len(found) < _TAPS and left.any():
        near = int(left.argmax())
        left[max(0, near - 2 * reach) : near + 2 * reach + 1] = 0
        around = np.median(sums[max(lead, near - 12 * reach) : near + 12 * reach])
        if sums[near] > 3 * around:
            first = max(0, near - reach)
            found += [
                (max(0, first + at - lead), share * (sums[near] - around), pan)
                for at, share, pan in _as_taps(early[:, first : near + reach + 1])
            ]
    rest = max(energy(heard) - sum(each[1] for each in found), 1e-4 * energy(heard))
    return [
        [
            round(1000 * at / rate, 2),
            round(float(power_to_db(own / rest)), 1),
            round(float(pan), 1) + 0.0,
        ]
        for at, own, pan in sorted(found)
        if own > 1e-3 * rest
    ]


def _as_taps(arrival: Samples) -> list[tuple[int, float, float]]:
    """Frame, share of the energy and pan: one tap, or one for each side if they are unalike."""
    left, right = arrival[0], arrival[-1]
    levels = np.sqrt([left @ left, right @ right])
    if left @ right >= _ALIKE * levels.prod() or levels.min() < 0.2 * levels.max():
        pan = float(np.arctan2(levels[1], levels[0]) * 4 / np.pi - 1)
        return [(int(pooled_power(arrival).argmax()), 1, pan)]
    first, second = (int(np.abs(side).argmax()) for side in (left, right))
    shares = levels**2 / (levels**2).sum()
    return [(first, shares[0], -1), (second + 3 * (first == second), shares[1], 1)]
