"""The stated limits. Each is checked before the memory that it guards is allocated."""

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
PACK_IRS = 10_000


def check_ir_length(frames: float, sample_rate: int, way_out: str) -> None:
    if frames > IR_SECONDS * sample_rate:
        raise IrforgeError(
            f"The IR would be {frames / sample_rate:.5g} s long, and the limit is {IR_SECONDS} s. "
            + way_out
        )


def check_rate(sample_rate: float) -> int:
    """Returns it as a whole number."""
    if not LOWEST_RATE <= sample_rate <= HIGHEST_RATE or sample_rate % 1:
        raise IrforgeError(
            f"A sample rate of {sample_rate} Hz is outside the limits, "
            f"{LOWEST_RATE} to {HIGHEST_RATE} Hz. Give it in whole hertz, such as 48000."
        )
    return int(sample_rate)
