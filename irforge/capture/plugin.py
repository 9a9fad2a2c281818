"""Capturing a plugin, a chain of steps, or a pedalboard object."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from irforge.capture.measuring.effects import EffectMeter
from irforge.capture.measuring.excitations import USUAL_LEVEL_DB, level_gain
from irforge.capture.methods import best_first, methods_of
from irforge.core import limits, notices
from irforge.core.audio import IR, PathLike, Samples
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import suggest
from irforge.core.parts import Context, Effect, Step, Take
from irforge.dsp.padding import fix_length
from irforge.files.paths import user_path
from irforge.plugins.catalog import find_plugin
from irforge.plugins.host import USUAL_TIMEOUT_SECONDS, hosted
from irforge.plugins.live import LiveEffect


@dataclass(frozen=True)
class PluginSetup:
    plugin: Any
    parameters: Mapping[str, object] = field(default_factory=dict)
    preset: Path | None = None
    method: str = "impulse"
    level_db: float = USUAL_LEVEL_DB
    sample_rate: int = 48_000
    timeout_seconds: float = USUAL_TIMEOUT_SECONDS
    trust: bool = False

    @property
    def name(self) -> str:
        named = isinstance(self.plugin, str | os.PathLike)
        return Path(self.plugin).name if named else type(self.plugin).__name__

    def capture(self) -> list[IR]:
        """An IR for each method, the one with the deepest null first."""
        methods = methods_of(self.method)
        limits.check_rate(self.sample_rate)
        level_gain(self.level_db)
        with (
            self._effect() as effect,
            notices.progress(f"Measuring {self.name}", 2 + len(methods)) as advance,
        ):
            meter = EffectMeter(effect, self.sample_rate, self.level_db)
            advance(2)
            irs = []
            for method in methods:
                irs.append(meter.measure(method))
                advance(1)
        return best_first(irs)

    @contextmanager
    def _effect(self) -> Iterator[Effect]:
        if not isinstance(self.plugin, str | os.PathLike):
            with blame(self.name):
                yield LiveEffect(self._configured_object(), self.sample_rate)
        elif Path(self.plugin).suffix.lower() == ".toml":
            effect = self._chain()
            with blame(self.name):
                yield effect
        else:
            bundle = find_plugin(str(self.plugin))
            with (
                blame(bundle.name),
                hosted(
                    bundle, self.sample_rate, self.parameters, self.preset, self.timeout_seconds
                ) as hosting,
            ):
                yield hosting

    def _configured_object(self) -> Any:
        if not callable(getattr(self.plugin, "process", self.plugin)):
            raise IrforgeError("That is not a plugin. Pass a name, a path, or a pedalboard plugin.")
        if self.preset is not None:
            raise IrforgeError("For a plugin that is already loaded, call its load_preset first.")
        known = [name for name in dir(self.plugin) if not name.startswith("_")]
        for name, value in self.parameters.items():
            if name not in known:
                raise IrforgeError(f'It has no parameter "{name}". {suggest(name, known)}')
            try:
                setattr(self.plugin, name, value)
            except (AttributeError, TypeError, ValueError) as error:
                raise IrforgeError(f"It does not take {name} = {value!r}: {error}") from error
        return self.plugin

    def _chain(self) -> Effect:
        from irforge.recipe.loading import find_recipe
        from irforge.recipe.syntax import parse_value
        from irforge.rendering.hashing import check_references
        from irforge.rendering.render import resources_for

        if self.preset is not None:
            raise IrforgeError("A chain file takes no preset. Give one to its plugin step.")
        overrides = {
            f"chain.{key.removeprefix('chain.')}": (
                parse_value(each) if isinstance(each, str) else each
            )
            for key, each in self.parameters.items()
        }
        text = find_recipe(self.plugin)
        stages, resources = text.chain(overrides), resources_for(text.folder, trust=self.trust)
        with blame(text.name):
            check_references(stages, resources)
        steps = tuple(stage.part for stage in stages if isinstance(stage.part, Step))
        return _ChainEffect(steps, Context(self.sample_rate, "stereo", 0, resources))


@dataclass(frozen=True)
class _ChainEffect:
    steps: tuple[Step, ...]
    context: Context
    channels = 2

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        audio = IR(samples, self.context.sample_rate)
        for step in self.steps:
            if audio.samples.any():
                audio = step.apply(audio, self.context)
        return Take(fix_length(audio.samples, max(audio.frames, samples.shape[1] + (tail or 0))))


def capture_plugin(
    plugin: Any,
    *,
    method: str = "impulse",
    parameters: Mapping[str, object] | None = None,
    preset: PathLike | None = None,
    level_db: float = USUAL_LEVEL_DB,
    sample_rate: int = 48_000,
    timeout_seconds: float = USUAL_TIMEOUT_SECONDS,
    trust: bool = False,
) -> IR:
    """Capture a plugin's IR, and test it by nulling other audio through both.

    Args:
        plugin: The name or path of a VST3 or Audio Unit, which runs in a child process; a TOML
            file that holds only a chain; or any pedalboard plugin or board.
        method: "impulse", "sweep", "mls", or "both" for the better of impulse and sweep.
        parameters: Values by name, in the units that the plugin shows: `{"time_ms": 300}`.
        preset: A .vstpreset file, loaded before the parameters.
        level_db: The test signal's peak in dBFS, from -80 to 0.
        sample_rate: The rate in hertz at which the plugin runs.
        timeout_seconds: How long the plugin may go without answering.
        trust: Whether a chain file may load a plugin from outside the system's plugin folders.

    Returns:
        The IR at its true gain, in the simplest layout that holds it, and without the latency that
        the plugin reports. Its `measurement` says how far to trust it.

    Raises:
        IrforgeError: The plugin is not found, refuses a value, is silent, crashes or hangs.

    >>> import pedalboard
    >>> capture_plugin(pedalboard.Delay(), parameters={"delay_seconds": 0.3}).measurement.verdict
    'linear'
    """
    file = None if preset is None else user_path(preset)
    rate = limits.check_rate(sample_rate)
    setup = PluginSetup(
        plugin, parameters or {}, file, method, level_db, rate, timeout_seconds, trust
    )
    return setup.capture()[0]
