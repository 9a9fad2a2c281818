"""Arguments and flags that mean the same on every command."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.names import find_name
from irforge.core.units import number_in, seconds_on_a_clock
from irforge.exporting.naming import FIELDS, OutputFolder
from irforge.files.folders import Input, expanded, files_in, is_audio
from irforge.files.paths import AUDIO_SUFFIXES, is_folder, user_path
from irforge.files.safety import note_input
from irforge.recipe.factory import factory_paths, names_recipe
from irforge.recipe.syntax import parse_value

if TYPE_CHECKING:
    from irforge.core.audio import IR, Bits
    from irforge.files.labels import Label
    from irforge.reports.outputs import Outputs


def recipe_names(incomplete: str) -> list[str]:
    """Completions. With none, the shell falls back on file names."""
    return [name for name in factory_paths() if name.startswith(incomplete)]


def ir_argument(
    metavar: str = "IR", help: str = "An audio file, a recipe or a factory name."
) -> object:
    return typer.Argument(metavar=metavar, help=help, autocompletion=recipe_names)


def output_option(help: str) -> object:
    return typer.Option("--output", "-o", metavar="OUT", help=help, parser=user_path)


def number_option(*flags: str, unit: str, metavar: str, help: str) -> object:
    """A number that may be typed with its unit."""
    return typer.Option(*flags, metavar=metavar, help=help, parser=partial(_number, unit))


def _number(unit: str, typed: object) -> float:
    return _parse(partial(number_in, unit), typed)


def _time_in_a_file(typed: object) -> float:
    return _parse(seconds_on_a_clock, typed)


def _parse(read: Callable[[str], float], typed: object) -> float:
    try:
        return read(str(typed))
    except ValueError as error:
        raise typer.BadParameter(f'It is "{typed}", {error}') from error


def _whole_hertz(typed: object) -> int:
    if (hz := _number("Hz", typed)) % 1:
        raise typer.BadParameter(f'It is "{typed}". Give it in whole hertz, as in 44100 or 44.1k.')
    return int(hz)


FileOrFolder = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="OUT", help="The file to write, or a folder/ for it."),
]
Source = Annotated[
    str | None,
    typer.Option("--from", metavar="AUDIO", help="The sound for a sample or file recipe."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="A setting: decay=6, motion=0.5, generator.rho=30."
    ),
]
Steps = Annotated[
    list[str] | None,
    typer.Option("--add", metavar='"TYPE KEY=VALUE..."', help="Add a step at the chain's end."),
]
Before = Annotated[
    list[str] | None,
    typer.Option(
        "--before", metavar='"TYPE KEY=VALUE..."', help="Add an effect on what goes into the IR."
    ),
]
After = Annotated[
    list[str] | None,
    typer.Option(
        "--after", metavar='"TYPE KEY=VALUE..."', help="Add an effect on what comes out of it."
    ),
]
BitDepth = Annotated[
    Literal["16", "24", "float"] | None,
    typer.Option("--bits", case_sensitive=False, help="Sample format."),
]
RATE = typer.Option("--rate", metavar="HZ", help="Sample rate.", parser=_whole_hertz)
Rate = Annotated[int | None, RATE]
FileLayout = Annotated[
    str | None,
    typer.Option(
        "--layout",
        metavar="NAME",
        help="What an IR's channels are: true-stereo, 5.1, ambix, n3d, fuma...",
    ),
]
Speech = Annotated[
    bool, typer.Option("--speech", help="It is speech in a room, whatever it sounds like.")
]
Channel = Annotated[
    int | None,
    typer.Option(
        "--channel", metavar="N", help="Of speech. [default: a stereo pair, or the likeliest boom]"
    ),
]
Start = Annotated[
    float | None,
    typer.Option("--start", metavar="TIME", help="Of speech: 95, or 1:35.", parser=_time_in_a_file),
]
Duration = Annotated[
    float | None,
    typer.Option("--duration", metavar="TIME", help="How much to use.", parser=_time_in_a_file),
]
ExportTo = Annotated[
    Path | None,
    typer.Option(
        "--export-to",
        metavar="FOLDER",
        help="Keep the IR up to date there, as irforge-studio.wav, for a DAW's convolver.",
        parser=user_path,
    ),
]
Trust = Annotated[
    bool,
    typer.Option("--trust", help="Let a recipe load a plugin from outside the plugin folders."),
]
Recursive = Annotated[bool, typer.Option("--recursive", help="Read a folder's subfolders too.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, help="Processes. [default: every core]")
]
NamePattern = Annotated[
    str | None,
    typer.Option(
        "--name",
        metavar="PATTERN",
        help=f'Name each result, as in "{{name}}_{{decay}}s". Fields: {", ".join(FIELDS)}.',
    ),
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace a file that would otherwise be protected.")
]
Plot = Annotated[
    Path | None,
    typer.Option("--plot", metavar="PNG", help="Draw a sheet of plots.", parser=user_path),
]
Html = Annotated[
    Path | None,
    typer.Option(
        "--html", metavar="FILE", help="Write a page with plots and players.", parser=user_path
    ),
]
On = Annotated[
    str | None,
    typer.Option("--on", metavar="AUDIO", help="What the page plays. [default: a built-in phrase]"),
]
Method = Annotated[
    Literal["impulse", "sweep", "mls", "both"],
    typer.Option(
        "--method", case_sensitive=False, help="both keeps the better of impulse and sweep."
    ),
]
Level = Annotated[
    float, number_option("--level", unit="dB", metavar="DBFS", help="The test signal's peak.")
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary", metavar="KEY=LOW:HIGH|KEY=A,B,C", help="A range or a list to go through."
    ),
]


def bits_of(given: str | None) -> "Bits | None":
    depths: dict[str | None, Bits] = {"16": 16, "24": 24, "float": "float"}
    return depths.get(given)


def assignments(given: list[str] | None, flag: str) -> dict[str, str]:
    pairs = {}
    for assignment in given or ():
        key, equals, value = assignment.partition("=")
        if not (key.strip() and equals):
            raise IrforgeError(f'{flag} takes KEY=VALUE, not "{assignment}".')
        pairs[key.strip()] = value.strip()
    return pairs


def overrides_of(given: list[str] | None, layout: str | None = None) -> dict[str, object]:
    """To a recipe, `--layout` says how its `file` generator is to read its file."""
    values = {key: parse_value(value) for key, value in assignments(given, "--set").items()}
    return values | ({"generator.layout": layout} if layout else {})


def inputs(given: list[str], recursive: bool, output: str | Path | None = None) -> list[Input]:
    """With folders opened, and all protected at once: the first output may be the last input."""
    found = expanded(given, recursive=recursive, output=user_path(output) if output else None)
    for each in found:
        note_input(user_path(each.name))
    return found


def recipes_or_irs(
    given: list[str], recursive: bool, output: str, *, first: Literal["recipes", "audio files"]
) -> list[Input]:
    """As `inputs`. A folder stands for the `first` kind of file, or with none for the other."""
    found = []
    for name in given:
        if is_factory_name(name) or not is_folder(folder := user_path(name)):
            found.append(Input(name))
            continue
        every = files_in(
            folder,
            lambda path: is_audio(path) or _is_recipe_file(path),
            "recipes or audio files",
            recursive=recursive,
            output=user_path(output),
        )
        wanted = [
            each for each in every if _is_recipe_file(Path(each.name)) == (first == "recipes")
        ]
        if 0 < len(wanted) < len(every):
            notices.warn(f"{folder} holds recipes and audio files. Only its {first} were taken.")
        found += wanted or every
    for each in found:
        note_input(user_path(each.name))
    return found


def _is_recipe_file(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt"))


def is_factory_name(name: str) -> bool:
    """Even if a folder has that name too. With a slash, it is the folder."""
    return find_name(name, factory_paths()) is not None


def batch_paths(
    found: list[Input], given: list[str], output: str | None, *, tag: str, suffix: str = ".wav"
) -> list[tuple[Path, bool]]:
    """NAME-TAG for each input. Several, or a folder of them, go into a folder."""
    several = len(given) > 1 or [each.name for each in found] != given
    stems = [each.output_stem(f"{Path(each.name).stem}-{tag}") for each in found]
    return output_paths(stems, output, folder=tag * several, suffix=suffix)


def output_paths(
    stems: list[str], output: str | None, *, folder: str = "", suffix: str = ".wav"
) -> list[tuple[Path, bool]]:
    """Each file to write, and whether the user chose its name.

    A `folder` is the default one for several files. With it, or with a slash, `-o` is a folder.
    """
    if output is not None and not (folder or is_meant_as_folder(output)):
        return [(user_path(output), True)]
    place = OutputFolder(output_folder(folder if output is None else output), suffix)
    return [(place.path_for(stem), False) for stem in stems]


def is_meant_as_folder(output: str) -> bool:
    return output.endswith(("/", os.sep)) or is_folder(user_path(output))


def output_folder(output: str) -> Path:
    if (place := user_path(output)).suffix.lower() in AUDIO_SUFFIXES and not is_folder(place):
        raise IrforgeError(f"Here -o is a folder, and {place} is a file's name.")
    return place


def outputs(
    plot: Path | None, html: Path | None = None, on: str | None = None, *, count: int = 1
) -> "Outputs | None":
    """None if no report is wanted, in which case none of its code is imported."""
    if not (plot or html or on):
        return None
    from irforge.reports.outputs import Outputs

    wanted = Outputs(plot, html, on)
    wanted.check_count(count)
    return wanted


def load_label(source: str) -> "Label":
    from irforge.files.labels import Label, read_label

    if not names_recipe(source):
        return read_label(user_path(source))
    from irforge.recipe.loading import find_recipe

    return Label.of_recipe(find_recipe(source).tables())


def load_ir(source: str, layout: str | None, trust: bool) -> "IR":
    from irforge.reading import read_ir  # It brings numpy, which --help must not wait for.

    return read_ir(source, layout=layout, trust=trust)
