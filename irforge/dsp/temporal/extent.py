"""Where a sound starts and ends, and where it is quietest."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.filters import without_offset
from irforge.dsp.temporal.cutting import fade, pad

_SHORTEST_SWELL_SECONDS = 0.02
_LEAST_RISE = 4  # In power, from a swell's first quarter to its last.
_FAINTEST_SWELL = 1e-6  # Of the peak's power. Under that it is rounding, ahead of an echo.
_JUMP = 100  # In power, over 20 ms. Measured rooms jump by 800 and more, and swells by under 70.
_LONGEST_FADE_SECONDS = 0.2
_BLOCK = 1024
_QUIET_FRAMES = 1024


def onset_frame(samples: Samples) -> int:
    """The first frame within 20 dB of the peak (ISO 3382-1, A.3.4).

    A late slap can tower over the true start, so the search goes back while it skips much energy.
    """
    power = pooled_power(samples)
    onset, total = len(power), power.sum()
    while onset and power[:onset].sum() > 0.2 * total:
        onset = int(np.argmax(power[:onset] >= power[:onset].max() / 100))
    return onset if total else 0


def audible_frames(samples: Samples, floor_db: float) -> int:
    """How many frames pass before the energy still to come is `floor_db` below the total."""
    backwards = pooled_power(samples)[::-1]
    # By blocks first, since a running sum over every frame is slow.
    sums = np.cumsum(np.add.reduceat(backwards, np.arange(0, len(backwards), _BLOCK)))
    floor = sums[-1] * 10 ** (floor_db / 10)
    blocks = int(np.searchsorted(sums, floor, "right"))
    within = np.cumsum(backwards[blocks * _BLOCK :][:_BLOCK]) + (sums[blocks - 1] if blocks else 0)
    return max(1, len(backwards) - blocks * _BLOCK - int(np.searchsorted(within, floor, "right")))


def frames_above(samples: Samples, power: float, block: int) -> int:
    """Where the last block ends whose mean power, in each channel, is above `power`."""
    starts = np.arange(0, samples.shape[1], block)
    above = np.flatnonzero(
        np.add.reduceat(pooled_power(samples), starts) > power * block * len(samples)
    )
    return min(samples.shape[1], int(above[-1] + 1) * block) if len(above) else 0


def end_at(samples: Samples, frames: int, sample_rate: int) -> Samples:
    """Cut there, with a fade over the last eighth of what sounds."""
    onset = onset_frame(samples)
    sounding = frames - onset if onset < frames else frames
    ramp = min(sounding // 8, round(_LONGEST_FADE_SECONDS * sample_rate))
    return fade(samples[:, :frames], fade_out=ramp)


def without_added_silence(samples: Samples, frames: int) -> Samples:
    """Drop what an effect added past the first `frames` once it is too quiet for 24 bits."""
    return samples[:, : max(frames, audible_frames(samples, -130))]


def first_sound(samples: Samples) -> int:
    """The first frame that is not digital silence, or its rounding error."""
    so_far = np.cumsum(pooled_power(samples))
    return int(np.count_nonzero(so_far < 1e-12 * so_far[-1]))


def start_frame(samples: Samples) -> int:
    """The onset; or for a swell, which is well under way by then, where its first 0.3% is over."""
    power, onset = pooled_power(samples), onset_frame(samples)
    # The noise that a recording starts with is not the start of a swell.
    noise = np.median(power[: onset // 4 + 1]) * 3
    so_far = np.cumsum(power[:onset] - noise)
    return int(np.flatnonzero(np.r_[True, so_far < 0.003 * power.sum()])[-1])


def start_of(ir: IR) -> int:
    """Where a predelay counts to: `start_frame`, or for a swell its very first sound.

    What rises ahead of a recording's direct sound is the ring of its deconvolution, and ends in a
    jump. A generator has no such ring, so all of its rise counts that can be heard.
    """
    samples, block = without_offset(ir.samples, ir.sample_rate), ir.sample_rate // 100
    start, power = start_frame(ir.samples), pooled_power(ir.samples)
    if start_frame(samples) - start > block:  # An offset is no sound.
        return start_frame(samples)
    first = int(np.count_nonzero(np.cumsum(power) < 1e-9 * power.sum()))
    if start - first < _SHORTEST_SWELL_SECONDS * ir.sample_rate:
        return start
    early, _, _, late = (np.median(part) for part in np.array_split(power[first:start], 4))
    is_rising = late > _LEAST_RISE * early and late > _FAINTEST_SWELL * power.max()
    jumps = power[start:][:block].sum() > _JUMP * power[start - 2 * block :][:block].sum()
    return first if is_rising and (ir.generated or not jumps) else start


def starting_at(samples: Samples, start: int, frame: int) -> Samples:
    """Moved so that `start` lands on `frame`. What is cut off ahead of it is faded into."""
    if start <= frame:
        return pad(samples, before=frame - start)
    return fade(samples[:, start - frame :], fade_in=frame // 2)


def quietest(recorded: Samples) -> Samples:
    """The few blocks, as `(channels, blocks, frames)`, that best show the noise and the DC."""
    blocks = in_blocks(recorded)
    spread = blocks.var(axis=2).sum(axis=0)
    # Digital silence around a take that has a noise floor of its own is only padding.
    take = np.trim_zeros(spread)
    if len(take) and 0 < take.min() < 0.01 * take.max() and (take < 4 * take.min()).sum() > 3:
        spread[spread == 0] = np.inf
    order = np.argsort(spread)[:8]
    return blocks[:, order[spread[order] <= 4 * spread.min()]]


def in_blocks(samples: Samples) -> Samples:
    """Counted back from the end, where the quietest usually is."""
    size = min(_QUIET_FRAMES, samples.shape[1])
    return samples[:, samples.shape[1] % size :].reshape(len(samples), -1, size)
