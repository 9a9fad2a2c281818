"""`irforge render`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.session import Report
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.wording import depth, duration, hertz, signed

if TYPE_CHECKING:
    from irforge.core.audio import IR


def render(
    recipe: Annotated[
        str | None,
        options.ir_argument("RECIPE", "A recipe file, a factory recipe or a generator's name."),
    ] = None,
    output: options.Output = None,
    overrides: options.Overrides = None,
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="AUDIO", help="The sound for a sample or file recipe."),
    ] = None,
    rate: options.Rate = None,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Render a recipe to an IR file that any convolver loads.

    \b
    Example:
      irforge render liquid-hall --set generator.decay_seconds=4 -o hall.wav
      irforge render --from piano.wav
    """
    from irforge.files.writing import claim_default_name, encoding_for, write_audio
    from irforge.recipe.loading import find_recipe
    from irforge.rendering.render import render_recipe, source_override

    if recipe is None and source is None:
        raise IrforgeError(
            "Name a recipe, as in `irforge render liquid-hall`, or use --from AUDIO."
        )
    found = find_recipe(recipe or "sample")
    changes = source_override(found, source) if source else {}
    checked = found.recipe(changes | options.overrides_of(overrides))
    if output is None:
        output = Path(f"{Path(source).stem}-{found.stem}.wav" if source else f"{found.stem}.wav")
        claim_default_name(output, "render", force=force)
    encoding = encoding_for(output, options.bits_of(bits), usual=24)
    outputs = options.outputs(plot)
    ir = render_recipe(checked, sample_rate=rate, trust=trust)
    written = write_audio(ir, output, bits=encoding.bits)
    ir = ir.with_samples(ir.samples * written.gain)
    report = ir_report(ir, output, encoding.bits)
    return Report(
        report.data, [*report.lines, *(outputs.show([(output.name, ir)]) if outputs else ())]
    )


def ir_report(ir: "IR", path: Path, bits: int | str) -> Report:
    from irforge.rendering.summary import outline, summarise

    summary = summarise(ir)
    facts = [ir.layout, hertz(ir.sample_rate), depth(bits), duration(ir.seconds)]
    figures = [
        f"peak {signed(summary.peak_db)} dBFS",
        f"loudness {signed(summary.loudness_gain_db)} LU",
    ]
    if summary.decay_seconds:
        figures.insert(0, f"decay {duration(summary.decay_seconds)}")
    lines = [
        f"Wrote {path}: {', '.join(facts)}",
        *text.decay_chart(outline(ir, text.CHART_COLUMNS), ir.seconds),
        ", ".join(figures),
    ]
    return Report({"file": path, "bits": bits} | plain(summary), lines)
