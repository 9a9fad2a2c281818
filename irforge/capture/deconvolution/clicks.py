"""The separate sounds in a take of clicks, where nothing but their tone tells one from an echo."""

from collections.abc import Iterator

import numpy as np

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.filters import butterworth
from irforge.dsp.spectral.fourier import fast_length, power_spectrum

_CELL_SECONDS = 0.0125
_SWING = 100  # In power. No tail comes back by so much.
_FAINTEST = 1e-5  # Of the loudest cell.
_APART_CELLS = 8  # What comes sooner is a reflection, unless it is much louder.
_THUMP_HZ = 150


def warn_of_separate_sounds(recorded: Samples, rate: int) -> None:
    """For a take of one click, which cannot show which of them answer it."""
    if len(starts := _sound_starts(recorded, rate)) > 1:
        times = ", ".join(f"{at / rate:.2f}" for at in starts[:6])
        notices.warn(
            f"The take holds separate sounds, from {times} s. One click cannot tell an echo or "
            "another pass from a stray sound. Cut any stray one out of the take, or use a sweep."
        )


def _sound_starts(samples: Samples, rate: int) -> list[int]:
    """The frames just ahead of each sound that rises from a lull, as a whole or above the bass."""
    cell = round(_CELL_SECONDS * rate)
    above = butterworth(samples, rate, kind="highpass", cutoff_hz=2 * _THUMP_HZ, order=4)
    edges = np.arange(0, samples.shape[1], cell)
    whole, treble = (
        np.add.reduceat(pooled_power(each[:, : samples.shape[1]]), edges)
        for each in (samples, above)
    )
    # A low mode has a lull at each turn of its wave, so one must last longer to count.
    held = np.lib.stride_tricks.sliding_window_view(np.pad(whole, (3, 0)), 4).max(axis=1)
    starts: list[int] = []
    for at in sorted([*_rises(held), *_rises(treble)]):
        since = whole[starts[-1] : at] if starts else np.zeros(_APART_CELLS + 1)
        is_louder = len(since) > 2 and whole[at : at + 2].max() > 10 * since.max()
        if len(since) > _APART_CELLS or is_louder:
            starts.append(at)
    return [max(0, at - 1) * cell for at in starts]


def _rises(levels: Samples) -> Iterator[int]:
    """Each is the first cell to stand far above a lull, which is far below the sound before."""
    lull, crest, faintest = float(np.quantile(levels, 0.1)), 0.0, _FAINTEST * levels.max()
    for at, level in enumerate(levels.tolist()):
        if not crest and level > max(_SWING * lull, faintest):
            yield at
            crest = level
        elif not crest or level < crest / _SWING:
            lull, crest = level if crest else min(lull, level), 0.0
        else:
            crest = max(crest, level)


def without_thumps(recorded: Samples, quiet: Samples, rate: int) -> Samples:
    """With its `quiet` moments in place of all up to the first sound that is no thump.

    A thump is bass that the next sound all but lacks, so that cannot be an echo of it.
    """
    starts = _sound_starts(recorded, rate)
    sounds = np.split(recorded, starts, axis=1)[1:]
    thumps = 0
    for sound in sounds[:-1]:
        if _hz_with_share_below(sound, 0.5, rate) > _THUMP_HZ:
            break
        thumps += 1
    if not thumps:
        return recorded
    highest = max(_hz_with_share_below(each, 0.5, rate) for each in sounds[:thumps])
    if highest > _hz_with_share_below(sounds[thumps], 0.25, rate):
        return recorded
    end = max(0, starts[thumps] - rate // 100)
    last = pooled_power(recorded[:, max(0, end - rate // 50) : end]).mean()
    rings_on = last > max(
        10 * quiet.var(axis=2).mean(axis=1).sum(), _FAINTEST * pooled_power(sounds[thumps]).max()
    )
    fate = "rings on into the IR. Record again" if rings_on else "was left out"
    notices.warn(f"A thump at {starts[0] / rate:.1f} s, ahead of the click, {fate}.")
    # Not silence, from which the noise after the click would pass for a tail.
    noise = (quiet - quiet.mean(axis=2, keepdims=True)).reshape(len(quiet), -1)
    return np.concatenate([noise[:, np.arange(end) % noise.shape[1]], recorded[:, end:]], axis=1)


def _hz_with_share_below(sound: Samples, share: float, rate: int) -> float:
    size = fast_length(max(sound.shape[1], rate))
    so_far = np.cumsum(power_spectrum(sound, size))
    return float(np.searchsorted(so_far, share * so_far[-1]) * rate / size)
