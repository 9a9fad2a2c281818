"""`irforge render`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from irforge.cli import exporting, options, text
from irforge.cli.changes import Changes
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.quantities import duration, signed
from irforge.exporting.targets import find_target
from irforge.files.paths import user_path

if TYPE_CHECKING:
    from irforge.core.audio import IR
    from irforge.files.writing import Written


def render(
    recipe: Annotated[
        str | None,
        options.ir_argument("RECIPE", "A recipe or IR file, a factory recipe or a generator."),
    ] = None,
    output: options.FileOrFolder = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    before: options.Before = None,
    after: options.After = None,
    source: options.Source = None,
    rate: options.Rate = None,
    bits: options.BitDepth = None,
    loader: Annotated[str | None, exporting.TARGET_OPTION] = None,
    plot: options.Plot = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Render a recipe to an IR file that any convolver loads.

    \b
    Example:
      irforge render liquid-hall --set decay=6 --set high_cut=5k -o hall.wav
      irforge render room.wav --add restore --set predelay=30
      irforge render --from piano.wav
    """
    from irforge.files.writing import claim_name, encoding_for, write_audio
    from irforge.recipe.loading import find_recipe
    from irforge.recipe.playing import played_apart
    from irforge.rendering.render import render_recipe

    if recipe is None and source is None:
        raise IrforgeError(
            "Name a recipe, as in `irforge render liquid-hall`, or use --from AUDIO."
        )
    found = find_recipe(recipe or "sample")
    changes = Changes(overrides, steps, before, after, source)
    checked = changes.recipe(found, layout)
    target = loader and find_target(loader)
    if target and (rate or bits):
        raise IrforgeError("--for sets the rate and the depth, so it takes no --rate or --bits.")
    stem = f"{Path(source).stem}-{found.stem}" if source else found.stem
    stem += f"-{exporting.tag_of(loader)}" if loader else ""
    stem += "-shaped" * (found.is_plain_file and stem == found.stem)
    suffix = target.suffix if target else ".wav"
    ((path, chosen),) = options.output_paths([stem], output, suffix=suffix)
    if (
        (overrides or steps or before or after)
        and not chosen
        and path.resolve() == user_path(recipe or "").resolve()
    ):
        path = path.with_stem(f"{path.stem}-shaped")
    if target:
        exporting.claim(target, path, chosen=chosen, force=force)
    else:
        encoding_for(path, options.bits_of(bits), usual=24)
        claim_name(path, "render", force=force or chosen)
    outputs = options.outputs(plot)
    ir = render_recipe(checked, sample_rate=rate, trust=trust)
    if target:
        from irforge.exporting.export import export

        exporting.claim(target, path, chosen=chosen, force=force, routing=ir.routing)
        exports = export(ir, target, path)
        data, lines = (
            plain(exports[0]) | {"results": exports},
            exporting.export_lines(exports, target),
        )
    else:
        written = write_audio(ir, path, bits=options.bits_of(bits))
        ir = ir.with_samples(ir.samples * written.gain)
        data, lines = _summary(ir, written)
    if names := played_apart(ir):
        lines.append(
            text.playback_left_out(names, carried=not target and path.suffix.lower() == ".wav")
        )
    return Report(
        data | {"playback": names}, lines + (outputs.show([(path.name, ir)]) if outputs else [])
    )


def _summary(ir: "IR", written: "Written") -> tuple[dict[str, Any], list[str]]:
    from irforge.rendering.summary import outline, summarise

    summary = summarise(ir)
    figures = [
        f"peak {signed(summary.peak_db)} dBFS",
        f"loudness {signed(summary.loudness_gain_db)} LU",
    ]
    if summary.mid_t30_seconds:
        figures.insert(0, f"decay {duration(summary.mid_t30_seconds)}")
    lines = [
        text.wrote(written, layout=ir.layout),
        *text.decay_chart(outline(ir, text.CHART_COLUMNS), ir.seconds),
        ", ".join(figures),
    ]
    return plain(written) | plain(summary), lines
