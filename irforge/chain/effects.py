"""pedalboard's modulation, delay and reverb. Their movement is printed into the tail."""

import math
from typing import Any, Self

from pydantic import model_validator

from irforge.chain.board import BoardStep
from irforge.core import limits
from irforge.core.audio import IR
from irforge.core.declaration import beats_setting, setting
from irforge.core.parts import Context
from irforge.dsp.spatial.converting import downmix_ir, to_layout
from irforge.dsp.temporal.cutting import fix_length


def _mix() -> Any:
    return setting(0.5, within=(0, 1), help="0 is untouched, 1 is all effect")


class _Modulation(BoardStep):
    rate_hz: float = setting(1.0, within=(0, 99), help="Speed of the sweep")
    feedback: float = setting(0.0, within=(-0.95, 0.95), help="Resonance")
    mix: float = _mix()


class Chorus(_Modulation):
    """Prints a comb's sweep into the IR, the same for every note. For a chorus or a flanger that
    moves, put this in playback."""

    on_audio = "A comb that keeps moving."

    depth: float = setting(0.25, within=(0, 1), help="Reach of the sweep")
    centre_delay_ms: float = setting(7.0, within=(1, 99), log=True, help="Middle of the sweep")


class Phaser(_Modulation):
    """Prints a sweep of notches into the IR, the same for every note. For one that moves, put
    this in playback."""

    on_audio = "Notches that keep moving."

    depth: float = setting(0.5, within=(0, 1), help="Reach of the sweep")
    centre_frequency_hz: float = setting(
        1300.0, within=(20, 20_000), log=True, help="Middle of the sweep"
    )


class Delay(BoardStep):
    """Repeats the whole IR."""

    on_audio = "Repeats the audio."
    alternatives = (("delay_seconds", "delay_beats"),)

    delay_seconds: float | None = setting(
        0.5, within=(0.0001, 30), log=True, help="Time between repeats"
    )
    delay_beats: float | None = beats_setting("delay_seconds")
    feedback: float = setting(0.0, within=(0, 0.999), help="Level of each repeat against the last")
    mix: float = _mix()

    @model_validator(mode="after")
    def _dies_away(self) -> Self:
        seconds = (self.delay_seconds or 0) * -3 / math.log10(self.feedback) if self.feedback else 0
        if seconds > limits.IR_SECONDS:
            raise ValueError(
                f"would repeat for {seconds:.0f} s, and the limit is {limits.IR_SECONDS} s. "
                "Lower its feedback or delay_seconds."
            )
        return self

    def arguments(self) -> dict[str, Any]:
        # pedalboard rounds a float32 down to frames, which would make 0.35 s a frame early.
        return super().arguments() | {
            "delay_seconds": min(30, (self.delay_seconds or 0) * (1 + 2e-7))
        }

    @property
    def gap_seconds(self) -> float:
        return (self.delay_seconds or 0) + super().gap_seconds


class Reverb(BoardStep):
    """Freeverb, to blur bare echoes or add a plain tail."""

    on_audio = "Freeverb, as a second reverb."

    room_size: float = setting(0.5, within=(0, 1), help="Length of the tail")
    damping: float = setting(0.5, within=(0, 1), help="How much sooner the highs die")
    wet_level: float = setting(0.33, within=(0, 1), help="Level of the reverb")
    dry_level: float = setting(0.4, within=(0, 1), help="Level of the IR as it was; 0.5 is unity")
    width: float = setting(1.0, within=(0, 1), help="Stereo spread of the reverb")
    freeze_mode: float = setting(
        0.0,
        within=(0, 0.49),
        advanced=True,
        help="Stays off: from 0.5 it would shut the reverb's input, and never end",
    )

    def apply(self, ir: IR, context: Context) -> IR:
        if not ir.routing.is_immersive:
            return super().apply(ir, context)
        # Freeverb is stereo, so its own tail is spread all around, over the IR as it was.
        wet = self.model_copy(update={"dry_level": 0}).apply(downmix_ir(ir), context)
        tail = to_layout(wet, ir.layout, context.seed ^ 1).samples
        return ir.with_samples(tail + 2 * self.dry_level * fix_length(ir.samples, wet.frames))
