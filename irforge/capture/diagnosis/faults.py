"""What went wrong in a take, and what to change."""

import itertools

import numpy as np

from irforge.capture.deconvolution.division import SpectralDivision
from irforge.capture.stimulus.played import Played
from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import gain_to_db, peak
from irforge.dsp.spectral.fourier import band_means
from irforge.dsp.temporal.extent import in_blocks

_BLOCK_SECONDS = 0.02
_CLIPPED_SHARE = 0.02  # A sine spends under 0.5% of its time this close to its peak.
_LOW_DB = -50.0
_DROPOUT_FRAMES = 32


def check_level(played: Played, recorded: Samples, sample_rate: int, name: str) -> None:
    level = peak(recorded)
    if 0.98 <= level <= 1 and played.kind != "mls":
        size = max(1, round(_BLOCK_SECONDS * sample_rate))
        at_top = np.abs(recorded).max(axis=0) >= level * (1 - 1e-5)
        counts = np.add.reduceat(at_top, np.arange(0, len(at_top), size), dtype=int)
        clipped = np.flatnonzero(
            counts >= (1 if played.kind == "impulse" else _CLIPPED_SHARE * size)
        )
        if len(clipped) > (0 if played.kind == "impulse" else 1):
            notices.warn(
                f"{name} is clipped for {len(clipped) * _BLOCK_SECONDS:.2g} s, from "
                f"{clipped[0] * _BLOCK_SECONDS:.1f} s. "
                "Lower the input gain by 6 dB and record again."
            )
    if gain_to_db(level) < _LOW_DB:
        notices.warn(f"{name} peaks at only {gain_to_db(level):.0f} dBFS. Raise the input gain.")


def check_dropouts(played: Played, recorded: Samples, sample_rate: int, name: str) -> None:
    """Digital silence that cuts into a steady sound."""
    loudest = np.abs(recorded).max(axis=0)
    sounding = np.flatnonzero(loudest) if played.kind in ("sweep", "mls") else np.zeros(0, int)
    gaps, level = np.diff(sounding), loudest.max()
    for index in np.flatnonzero((gaps > _DROPOUT_FRAMES) & (gaps < sample_rate // 4)):
        before, after = sounding[index], sounding[index + 1]
        edges = loudest[max(0, before - 8) : before + 1], loudest[after : after + 8]
        if min(edge.max() for edge in edges) > 0.01 * level:
            notices.warn(
                f"{name} has a dropout at {before / sample_rate:.2f} s. "
                "Use a larger buffer, and record again."
            )
            return


def check_takes(played: Played, recorded: Samples) -> None:
    """A wet take outlasts the dry one."""
    dry, wet = (in_blocks(each).var(axis=2).sum(axis=0) for each in (played.whole[None], recorded))
    floor = min(0.5, max(1e-6, *(10 * each.min() / (each.max() or 1) for each in (dry, wet))))
    dry_span, wet_span = (np.ptp(np.flatnonzero(each >= floor * each.max())) for each in (dry, wet))
    if floor < 0.5 and wet_span < 0.8 * dry_span - 1:
        raise IrforgeError(
            "PLAYED sounds for longer than RECORDED. "
            "Give the dry take first, and all of the wet one."
        )


def check_tail(recorded: Samples) -> None:
    """Division needs a wet take that dies away before it stops."""
    wet = in_blocks(recorded).var(axis=2).sum(axis=0)
    if wet[-1] > max(0.01 * wet.mean(), 10 * wet.min()):
        notices.warn("The wet take stops while it is still loud. Record it to the end of its tail.")


def uncovered_bands(
    division: SpectralDivision, take: Samples, noise: Samples, sample_rate: int
) -> tuple[tuple[int, int], ...]:
    """The stretches of 20 Hz to 20 kHz in which the take does not stand 10 dB above its noise.

    Both are powers, in each of the division's bins.
    """
    hz = 1000 * 2 ** (np.arange(-17, 14) / 3)
    hz = hz[hz < 0.45 * sample_rate]
    heard, played, floor = (
        band_means(power, sample_rate / division.size, hz, 1 / 3)
        for power in (take, division.power, noise)
    )
    weak = (heard < 10 * floor) | (played < 1e-10 * played.max())
    runs = (
        list(run)
        for is_weak, run in itertools.groupby(zip(hz, weak, strict=True), lambda band: band[1])
        if is_weak
    )
    return tuple(
        (int(float(f"{run[0][0] / 1.12:.2g}")), int(float(f"{run[-1][0] * 1.12:.2g}")))
        for run in runs
    )
