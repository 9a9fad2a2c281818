"""`irforge match` and `irforge fit`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Report
from irforge.core.document import RecipeDocument
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.quantities import signed
from irforge.files.paths import is_file, user_path
from irforge.files.safety import check_writable, write_text
from irforge.speech.part import Part

_RecipeOut = Annotated[Path, options.output_option("The recipe to write: OUT.toml.")]


def _check_recipe_name(output: Path) -> None:
    check_writable(output)
    if output.suffix.lower() != ".toml":
        raise IrforgeError(f"The output is a recipe, so name it {output.stem or 'match'}.toml.")


def match(
    reference: Annotated[str, options.ir_argument("REFERENCE", "An IR, a recipe, or speech.")],
    output: _RecipeOut,
    recipe: Annotated[
        str, typer.Option("--recipe", metavar="RECIPE", help="A recipe or generator to start from.")
    ] = "lorenz",
    dry: Annotated[
        str | None,
        typer.Option(metavar="AUDIO", help="A dry line or folder, to give the speech's tone."),
    ] = None,
    speech: options.Speech = False,
    channel: options.Channel = None,
    start: options.Start = None,
    duration: options.Duration = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Write a recipe that sounds like an IR, or like the room that speech was recorded in.

    \b
    Example:
      irforge match plate.wav --recipe duffing -o my-plate.toml
      irforge match production.wav --dry adr.wav -o room.toml
    """
    from irforge.analysis.comparison import compare
    from irforge.matching.from_ir import match_recipe
    from irforge.matching.from_speech import describe, match_speech
    from irforge.matching.takes import dry_spectrum, hear_if_speech
    from irforge.recipe.loading import find_recipe
    from irforge.reports import estimates, tables

    base, name = find_recipe(recipe), Path(reference)
    _check_recipe_name(output)
    if html and dry and not on and is_file(user_path(dry)):
        on = dry
    outputs = options.outputs(plot, html, on)
    part = Part(channel, start, duration)
    take = hear_if_speech(reference, part, insists=speech, layout=layout)
    voice = dry_spectrum(dry, take)
    if take:
        document, ir = match_speech(take, voice, base, trust=trust)
        _write(output, document, describe(take.estimate, name.stem, part))
        lines = [f"Wrote {output}.", *estimates.estimate_sentences(take.estimate), ""]
        lines += text.table(estimates.octave_rows(take.estimate), right_from=1)
        lines += outputs.show([(output.name, ir)]) if outputs else []
        used = {"estimate": take.estimate, "channels": take.channels}
        return Report({"file": output} | plain(used), lines)

    goal = options.load_ir(reference, layout, trust)
    document, ir = match_recipe(goal, base, trust=trust)
    _write(output, document, f"Matched to {name.stem}")
    compared = compare(goal, ir)
    lines = [f"Wrote {output}. A is {reference}, and B is this recipe:", *compared.sentences, ""]
    lines += text.table(tables.differences(compared), right_from=1)
    lines += outputs.show([(name.name, goal), (output.name, ir)]) if outputs else []
    return Report({"file": output, "comparison": plain(compared)}, lines)


def _write(output: Path, document: RecipeDocument, description: str) -> None:
    described = replace(document, tables=document.tables | {"description": description})
    write_text(output, described.moved_to(output.absolute().parent).to_toml())


def fit(
    output: _RecipeOut,
    ir: Annotated[str | None, options.ir_argument("[IR]")] = None,
    dry: Annotated[str | None, typer.Option(metavar="AUDIO", help="What went in.")] = None,
    wet: Annotated[str | None, typer.Option(metavar="AUDIO", help="What came out.")] = None,
    taps: Annotated[int, typer.Option(metavar="N", help="Taps, besides the direct sound.")] = 0,
    allpasses: Annotated[int, typer.Option(metavar="N", help="All-passes.")] = 0,
    combs: Annotated[int, typer.Option(metavar="N", help="Combs in series, of either kind.")] = 0,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Find the delays and gains of a network, from an IR or from two takes.

    \b
    Example:
      irforge fit --dry dry.wav --wet wet.wav --taps 2 --allpasses 2 --combs 1 -o network.toml
    """
    from irforge.core.audio import Audio
    from irforge.dsp.spatial.converting import downmix_ir
    from irforge.files.reading import read_recording
    from irforge.matching.fit import fit_network

    heard: Audio
    if ir and not (dry or wet):
        played, heard = None, downmix_ir(options.load_ir(ir, layout, trust))
    elif dry and wet and not ir:
        played, heard = (read_recording(user_path(name)) for name in (dry, wet))
    else:
        raise IrforgeError("Give an IR, or both --dry and --wet.")
    _check_recipe_name(output)
    found = fit_network(played, heard, taps=taps, allpasses=allpasses, combs=combs)
    write_text(output, found.recipe.to_toml())
    network = found.recipe.tables["generator"]
    rows = [("direct", "", f"{network['direct_gain']:+.3f}")] + [
        (
            f"{kind}{' (feedback)' * ('feedback' in each)}",
            f"{each['delay_ms']:.2f} ms",
            f"{each['gain']:+.3f}",
        )
        for kind, key in (("tap", "taps"), ("all-pass", "allpasses"), ("comb", "combs"))
        for each in network.get(key, ())
    ]
    doubt = " That is poor: try more sections, or `irforge match`." * (found.null_db > -6)
    lines = [
        *text.table(rows, right_from=1),
        f"Wrote {output}. It nulls to {signed(found.null_db)} dB.{doubt}",
    ]
    return Report({"file": output, "null_db": found.null_db, "network": network}, lines)
