"""`irforge join`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Batch, Report
from irforge.core.channel_files import arrange
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.quantities import counted, some_of
from irforge.exporting.naming import OutputFolder, Pattern, Source
from irforge.files.folders import Input, expanded, sets_among
from irforge.files.paths import is_folder, user_path
from irforge.files.safety import note_input
from irforge.recipe.factory import names_recipe

if TYPE_CHECKING:
    from irforge.core.audio import IR
    from irforge.files.labels import Label


def join(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...|FOLDER",
            help="Named after their channels, or else in order: L R, or LL LR RL RR. "
            "In a folder, each set whose names differ only by channel.",
        ),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="The file, or a folder/ for sets.")
    ],
    layout: Annotated[
        str | None,
        typer.Option("--as", metavar="LAYOUT", help="From a mono file for each channel: 5.1..."),
    ] = None,
    bits: options.BitDepth = None,
    pattern: options.NamePattern = None,
    recursive: options.Recursive = False,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Join IRs as the channels of one: stereo, true stereo, surround or ambisonics.

    \b
    Example:
      irforge join "hall L.wav" "hall R.wav" -o hall.wav
      irforge join hall.*.wav --as 5.1 -o hall.wav
      irforge join downloads/ -o joined/
    """
    from irforge.files.writing import claim_name, write_audio

    depth = options.bits_of(bits)
    if pattern is None and not (
        options.is_meant_as_folder(output) or any(is_folder(user_path(each)) for each in files)
    ):
        ir, label = _read_set(files, layout, trust)
        written = write_audio(ir, user_path(output), bits=depth, command="join", label=label)
        lines = [text.wrote(written, layout=ir.layout), _in_order(files, layout)]
        return Report(plain(written) | {"layout": ir.layout}, lines)
    naming = Pattern.parse("{name}" if pattern is None else pattern)
    sets, alone = _sets_and_others(expanded(files, recursive=recursive, output=user_path(output)))
    folder = OutputFolder(options.output_folder(output), naming.suffix or ".wav")
    batch, results, lines = Batch(len(sets)), [], []
    for number, (name, members) in enumerate(sets, 1):
        with batch.item(name):
            ir, label = _read_set(paths := [each.name for each in members], layout, trust)
            source = Source(Path(paths[0]), name, number, ir, label, ir.sample_rate, ir.layout)
            path = folder.path_for(members[0].output_stem(naming.fill(source)))
            claim_name(path, "join", force=force)
            written = write_audio(ir, path, bits=depth, command="join", label=label)
            results.append(plain(written) | {"layout": ir.layout, "sources": paths})
            lines += [text.wrote(written, layout=ir.layout), f"  {_in_order(paths, layout)}"]
    if alone:
        names = some_of([Path(each).name for each in alone])
        lines.append(f"Left alone: {counted(len(alone), 'file')} in no whole set ({names}).")
    return Report({"results": results, "left_alone": alone}, lines, batch.failure)


def _read_set(files: list[str], layout: str | None, trust: bool) -> tuple["IR", "Label"]:
    """The IR, and what the first file says of itself."""
    from irforge.exporting.join import join_files, read_channel

    def read(name: str) -> "IR | None":
        return options.load_ir(name, None, trust) if names_recipe(name) else read_channel(name)

    return join_files(files, layout, read), options.load_label(files[0])


def _in_order(files: list[str], layout: str | None) -> str:
    return f"In this order: {', '.join(Path(name).name for name in arrange(files, layout)[0])}"


def _sets_and_others(inputs: list[Input]) -> tuple[list[tuple[str, list[Input]]], list[str]]:
    """Only the sets are guarded as inputs: the others may be what an earlier run made of them."""
    if not (sets := sets_among(inputs)):
        raise IrforgeError(
            'No files there have names that differ only by channel, as "hall L" and "hall R" do. '
            "To join some all the same, name them in order, and give -o a file's name."
        )
    members = {each.name for _, files in sets for each in files}
    for name in members:
        note_input(user_path(name))
    return sets, [each.name for each in inputs if each.name not in members]
