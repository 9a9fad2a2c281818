"""Generator, chain, finish; and the outside world that the first two may ask for."""

import hashlib
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from irforge.core import limits, notices
from irforge.core.audio import IR, Audio, Layout, PathLike
from irforge.core.document import located
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import find_name
from irforge.core.parts import Context, Effect, Step
from irforge.dsp.levels import peak
from irforge.dsp.resampling import at_rate
from irforge.dsp.routing import to_layout
from irforge.dsp.sources import SOURCES
from irforge.dsp.tails import audible_frames
from irforge.files.paths import check_readable, is_file, user_path
from irforge.files.reading import read_ir_file, read_source, source_span
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.recipe.model import Recipe, step_name, step_place
from irforge.recipe.registry import generator_type

_USUAL_RATE = 48_000
_USUAL_LAYOUT: Layout = "stereo"
_USABLE_PEAKS = (1e-12, 1e12)


def render(
    recipe: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    sample_rate: int | None = None,
    trust: bool = False,
) -> IR:
    """The IR of a recipe file, a rendered WAV, a factory recipe or a generator's defaults.

    `overrides` takes the dotted keys of `--set`. `sample_rate` converts the finished IR. `trust`
    lets the recipe load a plugin from outside the system's plugin folders.

    >>> hall = render("liquid-hall", overrides={"generator.decay_seconds": 4})
    """
    return render_recipe(
        find_recipe(recipe).recipe(overrides), sample_rate=sample_rate, trust=trust
    )


def read_ir(source: PathLike, *, layout: str | None = None, trust: bool = False) -> IR:
    """An IR from an audio file, a recipe file or a factory recipe's name.

    Four channels are true stereo unless the file or `layout` says "fuma" or "ambix".

    >>> plate = read_ir("plate.wav")
    """
    if names_recipe(source):
        return render(source, trust=trust)
    return read_ir_file(user_path(source), layout)


def source_override(text: RecipeText, source: str) -> dict[str, str]:
    """What `--from` sets in this recipe."""
    kind = str(text.tables()["generator"].get("type", "sample"))
    settings = generator_type(kind).settings()
    if "path" not in settings:
        raise IrforgeError(
            f"--from needs a sample or file recipe, and {text.name} is {kind}. "
            "Leave the recipe out, or pick a sample one from `irforge recipes`."
        )
    if "source" in settings and not is_file(user_path(source)) and find_name(source, SOURCES):
        return {"generator.source": source}
    return {"generator.path": source}


def render_recipe(recipe: Recipe, *, sample_rate: int | None = None, trust: bool = False) -> IR:
    if sample_rate is not None:
        limits.check_rate(sample_rate)
    return _rendered(recipe, Files(recipe.folder, trust), sample_rate)


@dataclass(frozen=True)
class Files:
    """The `Outside` of a recipe on disk."""

    folder: Path
    trust: bool
    within: tuple[Path, ...] = ()  # The recipes that this one is nested in.

    def digest(self, path: str, expected: str | None) -> str:
        file = located(path, self.folder)
        check_readable(file)
        with file.open("rb") as opened:
            digest = hashlib.file_digest(opened, "sha256").hexdigest()
        if expected not in (None, digest):
            notices.warn(
                f"{file} has changed since this recipe was saved, so the sound may differ."
            )
        return digest

    def audio(self, path: str, start_seconds: float, seconds: float | None) -> Audio:
        if not names_recipe(path):
            return read_source(located(path, self.folder), start_seconds, seconds)
        ir = self.ir(path, None)
        start, frames = source_span(ir.frames, ir.sample_rate, start_seconds, seconds)
        return Audio(ir.samples[:, start : start + frames], ir.sample_rate)

    def ir(self, path: str, layout: str | None) -> IR:
        file = located(path, self.folder)
        if not names_recipe(file):
            return read_ir_file(file, layout)
        if file.resolve() in self.within:
            raise IrforgeError(f"{file.name} is made from itself. Break the circle.")
        if len(self.within) >= limits.RECIPE_DEPTH:
            raise IrforgeError(f"Recipes nest more than {limits.RECIPE_DEPTH} deep, the limit.")
        recipe = find_recipe(file).recipe()
        return _rendered(recipe, Files(recipe.folder, self.trust, (*self.within, file.resolve())))

    def plugin(
        self,
        name: str | None,
        path: str | None,
        parameters: Mapping[str, object],
        preset: str | None,
        sample_rate: int,
    ) -> AbstractContextManager[Effect]:
        from irforge.plugins.catalog import find_installed, find_plugin
        from irforge.plugins.host import hosted

        bundle = (
            find_plugin(str(located(path, self.folder))) if path else find_installed(name or "")
        )
        if not (self.trust or bundle.is_installed):
            raise IrforgeError(
                f"{bundle.path} is not in a plugin folder, and a plugin is a program. "
                "If you know where it came from, add --trust."
            )
        return hosted(
            bundle, sample_rate, parameters, located(preset, self.folder) if preset else None
        )


def _rendered(recipe: Recipe, outside: Files, sample_rate: int | None = None) -> IR:
    header = recipe.header
    with blame(f"{recipe.name}: [generator] ({recipe.generator_name})"):
        rate, layout = header.sample_rate or _USUAL_RATE, header.channels or _USUAL_LAYOUT
        context = Context(rate, layout, header.seed, outside)
        ir = _conformed(_usable(recipe.generator.generate(context)), recipe)
    generator = recipe.generator.model_copy(update=context.settled)
    chain: list[Step] = []
    for number, step in enumerate(recipe.chain, 1):
        context = Context(ir.sample_rate, ir.layout, header.seed, outside)
        if not step.bypass:
            with blame(f"{recipe.name}: {step_place(number, step_name(step))}"):
                ir = _usable(step.apply(ir, context))
        chain.append(step.model_copy(update=context.settled))
    header = header.model_copy(update={"sample_rate": ir.sample_rate, "channels": ir.layout})
    settled = replace(recipe, header=header, generator=generator, chain=tuple(chain))
    finished = recipe.output.apply(ir, sample_rate or ir.sample_rate)
    return replace(finished, recipe=settled.document())


def _conformed(ir: IR, recipe: Recipe) -> IR:
    """At the rate, layout and level at which it enters the chain."""
    ir = at_rate(ir, recipe.header.sample_rate or ir.sample_rate)
    limits.check_rate(ir.sample_rate)
    ir = _usable(ir.with_samples(to_layout(ir.samples, recipe.header.channels or ir.layout)))
    return ir if recipe.generator.keeps_gain else ir.with_samples(ir.samples / peak(ir.samples))


def _usable(ir: IR) -> IR:
    level = peak(ir.samples)
    if level < _USABLE_PEAKS[0]:
        raise IrforgeError("It leaves nothing but silence. Use milder settings.")
    if level > _USABLE_PEAKS[1]:
        raise IrforgeError("It takes the level past +240 dBFS. Use less gain.")
    longest = limits.IR_SECONDS * ir.sample_rate
    if ir.frames <= longest:
        return ir
    limits.check_ir_length(audible_frames(ir.samples, -60), ir.sample_rate, "Shorten it first.")
    return ir.with_samples(ir.samples[:, :longest])
