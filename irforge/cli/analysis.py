"""`irforge analyze`, `irforge compare` and `irforge null`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Batch, Report
from irforge.core import notices
from irforge.core.errors import blame
from irforge.core.plain import plain
from irforge.core.quantities import signed
from irforge.files.own_chunks import StoredOrigin, read_origin
from irforge.files.paths import user_path
from irforge.recipe.factory import names_recipe

if TYPE_CHECKING:
    from irforge.analysis.analysis import Analysis
    from irforge.core.audio import IR

_MOST_IN_FULL = 2  # More than this get only their row in the ranking.


def analyze(
    irs: Annotated[
        list[str], options.ir_argument("IR...", "Audio files, recipes, factory names or a folder.")
    ],
    channel: Annotated[
        int | None, typer.Option(metavar="N", help="One channel, from 1. [default: all, pooled]")
    ] = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Measure IRs: decay times, clarity, echoes, tone and width.

    \b
    Example:
      irforge analyze hall.wav --plot hall.png
      irforge analyze downloads/ --html library.html
    """
    from irforge.analysis import analysis
    from irforge.reports import tables
    from irforge.reports.subject import Subject

    names = {each.name: each.label for each in options.inputs(irs, recursive)}
    outputs = options.outputs(plot, html, on, count=len(names))
    batch, subjects, results = Batch(len(names)), [], {}
    with notices.progress("Analysing", len(names)) as advance:
        for name in names:
            with batch.item(name):
                ir, chosen = _with_channel(name, layout, trust, channel)
                with blame(name), notices.holding_warnings() as held:
                    results[name] = analysis.analyze(ir, channel=chosen)
                for message in held:
                    notices.warn(f"{name}: {message}")
                if outputs:
                    shown = analysis.chosen_channel(ir, chosen)
                    subjects.append(Subject(names[name], shown, results[name]))
            advance(1)
    origins = {name: read_origin(user_path(name)) for name in results}
    if len(results) == 1 and list(names) == irs:
        ((name, found),) = results.items()
        lines = _analysis_lines(name, found, origins[name])
    else:
        rows = tables.overview([names[name] for name in results], list(results.values()))
        lines = text.table(rows, right_from=3)
    lines += outputs.write(subjects) if outputs and subjects else []
    data = [
        {"name": name} | plain(found) | {"origin": plain(origins[name])}
        for name, found in results.items()
    ]
    return Report({"results": data}, lines, batch.failure)


def _with_channel(
    name: str, layout: str | None, trust: bool, channel: int | None
) -> tuple["IR", int | None]:
    """A file that fits no layout is read as that one channel."""
    from irforge.files.decoding import open_audio
    from irforge.files.reading import read_ir_file

    if channel is None or names_recipe(name):
        return options.load_ir(name, layout, trust), channel
    ir = read_ir_file(user_path(name), layout, channel)
    with notices.holding_warnings(), open_audio(user_path(name)) as file:
        return ir, None if ir.channels == 1 < file.channels else channel


def _analysis_lines(name: str, found: "Analysis", origin: StoredOrigin | None) -> list[str]:
    from irforge.reports import tables

    octaves = text.table(tables.by_octave(found), right_from=1)
    return [
        f"{name}: {tables.headline(found)}",
        *(_origin_lines(origin) if origin else ()),
        *tables.facts(found),
        "",
        *octaves,
        *tables.caveats(found),
    ]


def _origin_lines(origin: StoredOrigin) -> list[str]:
    source = f"{origin.plugin} {origin.version}".strip() if origin.plugin else "a recording"
    values = ", ".join(f"{name}={value}" for name, value in origin.parameters.items())
    return [
        f"Captured from {source} by {origin.method}. Verdict: {origin.verdict}",
        *textwrap.wrap(values, 100, initial_indent="  ", subsequent_indent="  ", max_lines=6),
    ]


def compare(
    reference: Annotated[str, options.ir_argument("A", "The reference.")],
    others: Annotated[list[str], options.ir_argument("B...", "What to set against it.")],
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Say how IRs differ, once delay, polarity and gain are aligned. Many are ranked.

    \b
    Example:
      irforge compare plate.wav liquid-hall --html ab.html --on vocal.wav
    """
    from irforge.analysis import comparison
    from irforge.reports import tables
    from irforge.reports.subject import Subject

    inputs = options.inputs(others, recursive)
    names = [each.name for each in inputs]
    outputs = options.outputs(plot, html, on, count=1 + len(names))
    first = options.load_ir(reference, layout, trust)
    batch, subjects, pictured, results = Batch(len(names)), [], [], []
    lines, rows = [f"A: {reference}"], []
    with notices.progress("Comparing", len(names)) as advance:
        for name, each in zip(names, inputs, strict=True):
            with batch.item(name):
                other = options.load_ir(name, layout, trust)
                compared = comparison.compare(first, other)
                results.append({"name": name} | plain(compared))
                rows.append(tables.ranked_row(name, compared))
                if len(names) <= _MOST_IN_FULL:
                    lines += [f"B: {name}", *tables.verdict(compared), ""]
                    lines += [*text.table(tables.differences(compared), right_from=1), ""]
                if outputs:
                    subjects.append(Subject(each.label, other, compared.b))
                    pictured.append(compared)
            advance(1)
    order = sorted(range(len(results)), key=lambda n: results[n]["distance"])
    for rank, index in enumerate(order, 1):
        results[index]["rank"] = rank
    if len(results) > 1 or len(names) > _MOST_IN_FULL:
        lines += text.table([tables.RANKED_HEAD, *(rows[n] for n in order)], right_from=1)
        lines.append("Nearest first, in just-noticeable differences. The rest is B against A.")
    if outputs and pictured:
        lines += outputs.write(
            [Subject(Path(reference).name, first, pictured[0].a), *subjects], pictured
        )
    ranking = [results[index]["name"] for index in order]
    data = {"reference": reference, "results": results, "ranking": ranking}
    return Report(data, lines, batch.failure)


def null(
    reference: Annotated[str, typer.Argument(metavar="A", help="The reference audio file.")],
    other: Annotated[str, typer.Argument(metavar="B", help="The file to set against it.")],
    output: Annotated[
        Path | None, options.output_option("Write the residual, to listen to.")
    ] = None,
    no_align: Annotated[
        bool, typer.Option("--no-align", help="Subtract as they are: match no delay or gain.")
    ] = False,
    bits: options.BitDepth = None,
) -> Report:
    """The null test: line up two audio files, subtract, and measure what is left.

    \b
    Example:
      irforge null plugin-bounce.wav ir-bounce.wav -o residual.wav
    """
    from irforge.analysis.nulling import null_test
    from irforge.files.reading import read_recording
    from irforge.files.writing import encoding_for, write_audio
    from irforge.reports import tables

    first, second = (read_recording(user_path(name)) for name in (reference, other))
    encoding = output and encoding_for(output, options.bits_of(bits), "float")
    result = null_test(first, second, align=not no_align)
    moved = tables.alignment(
        result.delay_samples, result.gain_db, result.inverted, first.sample_rate
    )
    lines = [
        "Not aligned." if no_align else f"Aligned: {moved}",
        f"Null {signed(result.null_db)} dB; the residual peaks at {signed(result.peak_db)} dBFS.",
    ]
    if output and encoding:
        written = write_audio(result.residual, output, bits=encoding.bits)
        return Report(plain(result) | plain(written), [*lines, text.wrote(written)])
    return Report(plain(result) | {"file": None}, lines)
