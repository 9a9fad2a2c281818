"""The null test for two recordings of the same thing."""

from dataclasses import dataclass, field

import numpy as np

from irforge.core import notices
from irforge.core.audio import Audio
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import energy, gain_to_db, peak
from irforge.dsp.temporal.alignment import (
    NULL_FLOOR_DB,
    Alignment,
    find_alignment,
    null_db,
    residual,
)
from irforge.dsp.temporal.resampling import resample

RELATED = 0.5  # Below this correlation, a best delay and gain are matters of chance.


@dataclass(frozen=True)
class Null:
    null_db: float
    peak_db: float
    delay_samples: float
    gain_db: float
    inverted: bool
    residual: Audio = field(repr=False)


def null_test(reference: Audio, other: Audio, *, align: bool = True) -> Null:
    if reference.channels != other.channels and min(reference.channels, other.channels) > 1:
        raise IrforgeError(
            f"A has {reference.channels} channels and B has {other.channels}. "
            "Export them alike, or one as mono."
        )
    if other.sample_rate != reference.sample_rate:
        notices.warn(f"B was converted to {reference.sample_rate} Hz, which may limit the null.")
    channels = max(reference.channels, other.channels)
    first, second = (
        np.broadcast_to(samples, (channels, samples.shape[1]))
        for samples in (
            reference.samples,
            resample(other.samples, other.sample_rate, reference.sample_rate),
        )
    )
    alignment = find_alignment(first, second) if align else Alignment()
    if align and alignment.correlation < RELATED:
        notices.warn("A and B have little in common, so the delay and polarity may mean nothing.")
        gain = np.copysign(np.sqrt(energy(second) / energy(first)), alignment.gain)
        alignment = Alignment(alignment.delay, float(gain))
    left_over = residual(first, second, alignment)
    return Null(
        null_db=null_db(left_over, first),
        peak_db=max(NULL_FLOOR_DB, gain_to_db(peak(left_over))),
        delay_samples=alignment.delay,
        gain_db=gain_to_db(alignment.gain),
        inverted=alignment.gain < 0,
        residual=Audio(left_over, reference.sample_rate),
    )
