"""Capturing a plugin, a chain of steps, or a pedalboard object."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from irforge.capture.diagnosis.plugins import add_advice, dry_parameter
from irforge.capture.effects import EffectMeter, KeptAlive, Method
from irforge.capture.methods import best_first, methods_of
from irforge.capture.stimulus.excitations import USUAL_LEVEL_DB, level_gain
from irforge.capture.trimming.cutting import TrimOptions
from irforge.capture.trimming.dry import WithoutDry
from irforge.core import limits, notices
from irforge.core.audio import IR, PathLike, Samples
from irforge.core.errors import IrforgeError, blame
from irforge.core.measurement import Origin
from irforge.core.names import suggest
from irforge.core.options import option
from irforge.core.parts import Context, Effect, Step, Take
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.files.paths import user_path
from irforge.plugins.catalog import find_plugin
from irforge.plugins.host import USUAL_TIMEOUT_SECONDS, HostedPlugin, check_preset_name, hosted
from irforge.plugins.live import LiveEffect
from irforge.plugins.window import Window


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
    wet: bool = False
    length_seconds: float | None = None
    editor: bool = False
    save_preset: Path | None = None
    attend: Callable[[Window], None] = Window.wait  # What goes on while its window is open.

    @property
    def name(self) -> str:
        named = isinstance(self.plugin, str | os.PathLike)
        return Path(self.plugin).name if named else type(self.plugin).__name__

    def capture(self) -> list[IR]:
        """An IR for each method, the best first."""
        methods = methods_of(self.method)
        limits.check_rate(self.sample_rate)
        level_gain(self.level_db)
        TrimOptions(length_seconds=self.length_seconds)
        with self._effect() as (effect, origin):
            with notices.progress(f"Measuring {self.name}", 2 + len(methods)) as advance:
                irs = best_first(self._measure(effect, methods, advance))
            source = origin()
        finished = [self._finish(irs[0], source)]
        with notices.holding_warnings():  # Those of an IR that is not kept are of no account.
            return finished + [self._finish(ir, source) for ir in irs[1:]]

    def playing(self, source: str | None, device: str | None = None) -> "PluginSetup":
        """With a loop of `source`, or of a built-in phrase, through it while its window is open."""
        from irforge.audition.plugin_loop import on_the_speakers
        from irforge.audition.sources import USUAL_SOURCE

        if not self.editor:
            raise IrforgeError(
                f"{option('--play')} plays a loop while the plugin's window is open. "
                f"Add {option('--editor')}."
            )
        rate = limits.check_rate(self.sample_rate)
        return replace(self, attend=on_the_speakers(source or USUAL_SOURCE, rate, device))

    @contextmanager
    def hosting(self) -> Iterator[HostedPlugin]:
        """The plugin, set up. Its preset is saved at once, so that a later fault cannot lose it."""
        bundle = find_plugin(str(self.plugin))
        if self.save_preset:
            check_preset_name(bundle, self.save_preset)
        settings = self.sample_rate, self.parameters, self.preset, self.timeout_seconds
        opened = hosted(bundle, *settings, editor=self.editor, attend=self.attend)
        with blame(bundle.name), opened as plugin:
            if self.save_preset:
                plugin.apply_settings()
                plugin.save_preset(self.save_preset)
            yield plugin

    def _measure(
        self, effect: Effect, methods: Sequence[Method], advance: notices.Advance
    ) -> list[IR]:
        def meter_of(effect: Effect) -> EffectMeter:
            return EffectMeter(effect, self.sample_rate, self.level_db)

        meter, remixed = meter_of(effect), _at_both_mixes(effect)
        if not meter.is_plainly_linear and meter.clears_on_silence():
            notices.announce("It clears its tail on silence, so it is measured over faint dither.")
            meter = meter_of(effect := KeptAlive(effect, self.sample_rate))
            remixed = (KeptAlive(each, self.sample_rate) for each in remixed)
        if self.wet and (dry := meter.dry_signal(remixed)):
            meter = meter_of(WithoutDry(effect, dry))
        elif self.wet:
            notices.warn(f"{option('--wet')} found no dry signal to take out.")
        advance(2)
        irs = []
        for method in methods:
            irs.append(meter.measure(method))
            advance(1)
        return irs

    def _finish(self, ir: IR, origin: Origin) -> IR:
        assert ir.measurement
        samples = ir.samples
        if self.length_seconds is not None:
            frames = max(1, round(self.length_seconds * ir.sample_rate))
            samples = fade(
                fix_length(samples, frames), fade_out=frames // 10 * (frames < ir.frames)
            )
            if not samples.any():
                raise IrforgeError(f"{option('--length')} ends the IR before its onset. Raise it.")
        found = replace(add_advice(ir.measurement, origin.parameters), origin=origin)
        return IR(samples, ir.sample_rate, measurement=found)

    @contextmanager
    def _effect(self) -> Iterator[tuple[Effect, Callable[[], Origin]]]:
        """And a function that tells what it is, to be called once it has settled."""
        is_named = isinstance(self.plugin, str | os.PathLike)
        if is_named and Path(self.plugin).suffix.lower() != ".toml":
            with self.hosting() as plugin:
                yield plugin, plugin.origin
        elif self.editor or self.save_preset:
            raise IrforgeError(
                "Only a VST3 or an Audio Unit, given by name, has a window or presets."
            )
        elif is_named:
            effect = self._chain()
            given = {key: str(value) for key, value in self.parameters.items()}
            with blame(self.name):
                yield effect, lambda: Origin(self.name, parameters=given)
        else:
            with blame(self.name):
                yield LiveEffect(self._configured_object(), self.sample_rate), self._object_origin

    def _object_origin(self) -> Origin:
        values = _numbers_of(self.plugin)
        for name, wanted in self.parameters.items():
            if (
                isinstance(wanted, int | float)
                and abs(values.get(name, wanted) - wanted) > 0.01 * abs(wanted) + 1e-6
            ):
                notices.warn(
                    f"{name} was set to {wanted:g}, and the plugin changed it to {values[name]:g}."
                )
        return Origin(self.name, parameters={name: f"{each:g}" for name, each in values.items()})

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


def _at_both_mixes(effect: Effect) -> Iterator[Effect]:
    """A plugin with its mix at either end, which is tried only if this is run through."""
    if isinstance(effect, HostedPlugin) and (name := dry_parameter(effect.origin().parameters)):
        yield from effect.at_both_ends(name)


def _numbers_of(plugin: Any) -> dict[str, float]:
    numbers = {}
    for name in dir(plugin):
        with suppress(Exception):  # Another library's property may refuse to be read.
            if not name.startswith(("_", "is_")) and isinstance(getattr(plugin, name), int | float):
                numbers[name] = float(getattr(plugin, name))
    return numbers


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
    wet: bool = False,
    length_seconds: float | None = None,
    editor: bool = False,
    save_preset: PathLike | None = None,
    play: bool | PathLike = False,
) -> IR:
    """Capture a plugin's IR, and test it by nulling other audio through both.

    Args:
        plugin: The name or path of a VST3 or Audio Unit, which runs in a child process; a TOML
            file that holds only a chain; or any pedalboard plugin or board.
        method: "impulse", "sweep", "mls", or "both" for the better of impulse and sweep.
        parameters: Values by name, in the units that the plugin shows: `{"time_ms": 300}`.
            "raw:0.5" is a place on the knob, from 0 to 1.
        preset: A .vstpreset or .aupreset file, loaded before the parameters.
        level_db: The test signal's peak in dBFS, from -80 to 0.
        sample_rate: The rate in hertz at which the plugin runs.
        timeout_seconds: How long the plugin may go without answering.
        trust: Whether a chain file may load a plugin from outside the system's plugin folders.
        wet: Take the dry signal out of a reverb or a delay.
        length_seconds: The IR's exact length. By default it has all of the tail.
        editor: Open the plugin's own window first, and capture when it is closed.
        save_preset: A file in which to keep the plugin's state, for `preset`.
        play: With `editor`, loop a built-in phrase, or this audio file, through the plugin and on
            the default output while its window is open.

    Returns:
        The IR at its true gain, in the simplest layout that holds it, and without the latency that
        the plugin reports. Its `measurement` says how far to trust it.

    Raises:
        IrforgeError: The plugin is not found, refuses a value, is silent, crashes or hangs.

    >>> import pedalboard
    >>> echo = capture_plugin(pedalboard.Delay(), parameters={"delay_seconds": 0.25}, wet=True)
    >>> echo.measurement.verdict, echo.measurement.onset_samples
    ('linear', 12000)
    """
    setup = PluginSetup(
        plugin=plugin,
        parameters=parameters or {},
        preset=None if preset is None else user_path(preset),
        method=method,
        level_db=level_db,
        sample_rate=limits.check_rate(sample_rate),
        timeout_seconds=timeout_seconds,
        trust=trust,
        wet=wet,
        length_seconds=length_seconds,
        editor=editor,
        save_preset=None if save_preset is None else user_path(save_preset),
    )
    if play:
        setup = setup.playing(None if play is True else str(play))
    return setup.capture()[0]
