"""Two IRs that are to be added, as two microphones are: lining them up, and noticing a comb."""

import math

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.quantities import hertz
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.alignment import Alignment, find_alignment, shift
from irforge.dsp.temporal.cutting import excerpt, fade
from irforge.dsp.temporal.extent import onset_frame

_FIRST_ARRIVAL_SECONDS = (0.003, 0.03)  # Ahead of the onset, and in all.
_LEAST_LIKENESS = 0.3  # A correlation. Two stretches of noise reach 0.15 by chance.
_ONE_SOURCE = 0.6  # The correlation of two microphones on one loudspeaker, at least.
_HEARD_DB = 20.0  # Under the strongest octave.
_CANCELLING_DB = 4.0  # Under the louder layer alone. Unrelated layers add up to 3 dB instead.


def _first_arrivals(own: IR, other: IR) -> tuple[int, Alignment]:
    """How much later the other's onset is, and how its start then lies against this one's."""
    lead, frames = (round(seconds * own.sample_rate) for seconds in _FIRST_ARRIVAL_SECONDS)
    onsets = [onset_frame(each.samples) for each in (own, other)]
    starts = (
        fade(excerpt(each.samples, onset - lead, frames), fade_out=frames // 2)
        for each, onset in zip((own, other), onsets, strict=True)
    )
    return onsets[1] - onsets[0], find_alignment(*starts)


def line_up(other: IR, own: IR) -> IR:
    """By the first arrivals alone, to a fraction of a frame: later, two rooms have little alike."""
    later, found = _first_arrivals(own, other)
    if found.correlation < _LEAST_LIKENESS:
        notices.warn(
            "The two IRs start too differently to be lined up by their waveforms, so align has "
            "moved only the onset. Try invert both ways."
        )
        found = Alignment()
    delay = -later - found.delay
    moved = shift(other.samples, delay, other.frames + max(0, math.ceil(delay)))
    return other.with_samples(math.copysign(1, found.gain) * moved)


def warn_of_cancelling(own: IR, added: IR, cure: str) -> None:
    # Two microphones on one source comb in narrow notches. In others, those would be chance.
    later, found = _first_arrivals(own, added)
    is_close = abs(later) < _FIRST_ARRIVAL_SECONDS[0] * own.sample_rate
    octaves = 1 / 3 if is_close and found.correlation > _ONE_SOURCE else 1
    hz = 1000 * 2 ** np.arange(-4, 2.1, octaves)  # Above 4 kHz, any two microphones comb.
    hz = hz[hz < 0.4 * own.sample_rate]
    first, second, both = (
        smoothed_db(each, hz, octaves=octaves)
        for each in (own, added, own.with_samples(own.samples + added.samples))
    )
    louder = np.maximum(first, second)
    losses = np.where(louder > louder.max() - _HEARD_DB, louder - both, 0)
    if losses.max() > _CANCELLING_DB:
        notices.warn(
            f"The two layers cancel each other, by {min(losses.max(), 99):.0f} dB around "
            f"{hertz(float(f'{hz[losses.argmax()]:.2g}'))}. {cure}"
        )
