"""The stated limits. Each is checked before the memory that it guards is allocated."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from irforge.core.errors import IrforgeError

IR_SECONDS = 120
DECAY_SECONDS = 60
LOWEST_RATE = 8_000
HIGHEST_RATE = 384_000
SOURCE_SECONDS = 240
RECORDING_MINUTES = 30
RECIPE_BYTES = 1_000_000
RECIPE_STEPS = 200
RECIPE_DEPTH = 8
UPLOAD_BYTES = 200_000_000
MOVING_SAMPLES = 12_000_000  # Of an IR with motion, which takes about 300 bytes for each.
PACK_IRS = 10_000
DISTINCT_IRS = 250
MAP_CELLS = 256  # Along each side.
IR_SAMPLES = 4 * IR_SECONDS * HIGHEST_RATE  # Channels times frames: the longest in true stereo.

_channels = ContextVar("channels", default=1)


@contextmanager
def in_channels(count: int) -> Iterator[None]:
    """Inside this, every length that is checked is to have this many channels in the end."""
    token = _channels.set(count)
    try:
        yield
    finally:
        _channels.reset(token)


def check_ir_length(frames: float, sample_rate: int, way_out: str) -> None:
    if frames > IR_SECONDS * sample_rate:
        raise IrforgeError(
            f"The IR would be {frames / sample_rate:.5g} s long, and the limit is {IR_SECONDS} s. "
            + way_out
        )
    if frames * (channels := _channels.get()) > IR_SAMPLES:
        raise IrforgeError(
            f"The IR would have {channels} channels of {frames / sample_rate:.3g} s at "
            f"{sample_rate} Hz, and the limit is {IR_SAMPLES // 10**6} million samples in all. "
            "Use a lower rate, a shorter IR or fewer channels."
        )


def check_rate(sample_rate: float) -> int:
    """Returns it as a whole number."""
    if not LOWEST_RATE <= sample_rate <= HIGHEST_RATE or sample_rate % 1:
        raise IrforgeError(
            f"A sample rate of {sample_rate} Hz is outside the limits, "
            f"{LOWEST_RATE} to {HIGHEST_RATE} Hz. Give it in whole hertz, such as 48000."
        )
    return int(sample_rate)
