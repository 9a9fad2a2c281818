"""A third-party plugin as a step."""

from typing import Self

import numpy as np
from pydantic import model_validator

from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting
from irforge.core.errors import IrforgeError
from irforge.core.options import option, way_out
from irforge.core.parts import Context, Effect, Step, sha256_setting
from irforge.dsp.spatial.panning import sides_of
from irforge.dsp.spatial.routing import output_sets
from irforge.dsp.temporal.cutting import stack_channels
from irforge.dsp.temporal.extent import without_added_silence


class Plugin(Step):
    """Runs the IR through a VST3 or Audio Unit, and keeps its tail."""

    on_audio = "Runs the audio through a VST3 or Audio Unit."
    may_shorten = True

    alternatives = (("name", "path"),)

    name: str | None = setting(None, help="The name of an installed plugin")
    path: str | None = setting(
        None, help="In place of name: a plugin anywhere else, if you trust it", file="data"
    )
    parameters: dict[str, bool | float | str] = setting(
        {}, help="Its settings, in the units that it shows: { time_ms = 300, feedback = 0.5 }"
    )
    preset: str | None = setting(
        None, help="A .vstpreset or .aupreset, loaded before the parameters", file="data"
    )
    sha256: str | None = sha256_setting()

    @model_validator(mode="after")
    def _names_a_plugin(self) -> Self:
        if not (self.name or self.path):
            where = way_out("`irforge plugins`", page="Its box")
            raise ValueError(f'needs the key "name". {where} lists the installed ones.')
        if self.name and set(self.name) & set("/\\"):
            trust = option("--trust")
            raise ValueError(f'has a path as its name. Write it as path = "...", and add {trust}.')
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        preset = self.preset and context.pinned(self.preset, self.sha256)
        with context.resources.plugin(
            self.name, self.path, self.parameters, preset, ir.sample_rate
        ) as effect:
            parts = _parts(ir, effect.channels)
            samples = stack_channels([_through(effect, part) for part in parts])
        if ir.routing.directions:
            samples[[each is None for each in ir.routing.directions]] = 0  # Hiss, in the LFE.
        return ir.with_samples(without_added_silence(samples, ir.frames))


def _parts(ir: IR, channels: int) -> list[Samples]:
    """The channels that go through the plugin together."""
    if channels == 1:
        return list(ir.samples[:, None])
    if ir.routing.order:
        raise IrforgeError(
            "A stereo plugin would mix channels of ambisonics that are no left and right, and "
            "scramble its directions. Use a mono one, or put it in a stereo recipe and give that "
            "to the file generator."
        )
    if not ir.routing.directions:
        return list(output_sets(ir))
    return np.split(ir.samples, np.flatnonzero(sides_of(ir.routing) >= 0)[1:])


def _through(effect: Effect, part: Samples) -> Samples:
    take = effect.take(np.broadcast_to(part, (effect.channels, part.shape[1])))
    if not take.ended:
        raise IrforgeError("Its tail never ends. Lower its feedback, or turn its freeze off.")
    output = take.output[:, take.latency :]
    return output if len(part) == len(output) else output.mean(axis=0, keepdims=True)
