"""A third-party plugin as a step."""

from typing import Self

import numpy as np
from pydantic import model_validator

from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.parts import Context, Effect, Step, sha256_setting
from irforge.dsp.extent import without_added_silence
from irforge.dsp.padding import stacked
from irforge.dsp.routing import output_sets


class Plugin(Step):
    """Runs the IR through a VST3 or Audio Unit, and keeps its tail."""

    alternatives = (("name", "path"),)

    name: str | None = setting(None, help="An installed plugin, as `irforge plugins` lists it")
    path: str | None = setting(
        None, help="In place of name: a plugin anywhere else. Needs --trust", file="data"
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
            raise ValueError('needs the key "name". `irforge plugins` lists the installed ones.')
        if self.name and set(self.name) & set("/\\"):
            trust = option("--trust")
            raise ValueError(f'has a path as its name. Write it as path = "...", and add {trust}.')
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        preset = self.preset and context.pinned(self.preset, self.sha256)
        with context.resources.plugin(
            self.name, self.path, self.parameters, preset, ir.sample_rate
        ) as effect:
            parts = output_sets(ir) if effect.channels == 2 else ir.samples[:, None]
            samples = stacked([_through(effect, part) for part in parts])
        return ir.with_samples(without_added_silence(samples, ir.frames))


def _through(effect: Effect, part: Samples) -> Samples:
    take = effect.take(np.broadcast_to(part, (effect.channels, part.shape[1])))
    if not take.ended:
        raise IrforgeError("Its tail never ends. Lower its feedback, or turn its freeze off.")
    output = take.output[:, take.latency :]
    return output if len(part) == len(output) else output.mean(axis=0, keepdims=True)
