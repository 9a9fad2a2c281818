"""Steps that place an IR between the speakers, and give it walls."""

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from irforge.chain.width import check_polarity
from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import Declaration, Quality, setting
from irforge.core.fields import ByFrequency
from irforge.core.parts import Context, Step
from irforge.dsp.levels import db_to_gain, power_to_db
from irforge.dsp.spatial.reflections import with_room, with_taps
from irforge.dsp.spatial.routing import mid_and_side, width_gains
from irforge.dsp.spectral.curves import over_log_frequency
from irforge.dsp.spectral.subbands import with_gains

_USUAL_METRES = 12.0


class Width(Step):
    """Narrows or widens the image, by frequency if you like. A mono IR stays as it is."""

    qualities: ClassVar = {"*": "width"}

    amount: ByFrequency = setting(
        1.0,
        within=(0, 2),
        by_frequency=True,
        help="0 is mono or omnidirectional, 1 is unchanged, 2 is extra wide",
    )

    @property
    def overrules(self) -> tuple[Quality, ...]:
        return ("width",) if self.amount == 0 else ()

    def apply(self, ir: IR, context: Context) -> IR:
        if self.amount == 0:
            check_polarity(ir)
        if not isinstance(self.amount, dict):
            (mid, side), gains = mid_and_side(ir), width_gains(ir.routing, self.amount)
            return ir.with_samples(gains[0] * mid + gains[1] * side)

        def scaled(part: Samples, which: int) -> Samples:
            def gains_db(hz: float, _: Samples) -> Samples:
                (amount,) = over_log_frequency(self.amount, np.array([hz]))
                return power_to_db([width_gains(ir.routing, amount)[which] ** 2])

            return with_gains(ir.with_samples(part), gains_db).samples

        mid, side = mid_and_side(ir)
        if ir.routing.is_immersive:  # The mid is one sound, wherever it is.
            mid = scaled(mid[:1], 0) * mid.any(axis=1, keepdims=True)
        return ir.with_samples(mid + scaled(side, 1))


class Reflection(Declaration):
    """One reflection. It may also be written as [delay_ms, gain_db] or [delay_ms, gain_db, pan]."""

    alternatives = (("gain_db", "gain"),)

    delay_ms: float = setting(within=(0, 10_000), help="How long after the IR's onset it comes")
    gain_db: float | None = setting(-12.0, within=(-120, 60), help="Its energy against the IR's")
    gain: float | None = setting(None, within=(-1000, 1000), help="In place of gain_db; may invert")
    pan: float = setting(0.0, within=(-1, 1), help="-1 is left, 1 is right")

    @model_validator(mode="wrap")
    @classmethod
    def _from_a_list(cls, given: Any, validate: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) in (2, 3):
            given = dict(zip(("delay_ms", "gain_db", "pan"), given, strict=False))
        return validate(given)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        numbers = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 3}
        return {"anyOf": [handler(schema), numbers]}


class Reflections(Step):
    """Gives the IR early reflections, and an echo density that builds as a room's does."""

    may_shorten = True

    size_metres: float | None = setting(
        None, within=(1, 300), log=True, help="The room's length (12, or no room if there are taps)"
    )
    level_db: float = setting(
        0.0, within=(-60, 24), help="Level of the reflections; at 0 they equal what they replace"
    )
    diffusion: float = setting(
        0.3, within=(0, 1), help="0 is bare walls and separate echoes; 1 is dense from the start"
    )
    taps: Annotated[tuple[Reflection, ...], Field(max_length=256)] = setting(
        (), help="Added one by one: [{ delay_ms = 14, gain_db = -12, pan = -0.5 }, [23, -15, 0.7]]"
    )

    def apply(self, ir: IR, context: Context) -> IR:
        gain = db_to_gain(self.level_db)
        if self.size_metres or not self.taps:
            if self.diffusion == 1:
                notices.warn("At diffusion = 1 the reflections step adds no room. Lower it.")
            size = self.size_metres or _USUAL_METRES
            ir = with_room(ir, size, gain, self.diffusion, context.random(stream=300))
        if not self.taps:
            return ir
        seconds = [tap.delay_ms / 1000 for tap in self.taps]
        gains = [
            db_to_gain(tap.gain_db or 0) if tap.gain is None else tap.gain for tap in self.taps
        ]
        pans = [tap.pan for tap in self.taps]
        return with_taps(ir, seconds, [gain * each for each in gains], pans)
