"""`irforge plugins` and `irforge capture plugin`."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.captures import Results
from irforge.cli.reporting import Batch, Report
from irforge.core.errors import IrforgeError, blame
from irforge.files.folders import Input, files_in
from irforge.files.paths import distinct, safe_name, user_path
from irforge.files.safety import make_folder

if TYPE_CHECKING:
    from irforge.capture.plugin import PluginSetup
    from irforge.plugins.parameters import Parameter

_MOST_IN_A_SET = 1000

_Parameters = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="NAME=VALUE", help="Set a parameter, in the units it shows."),
]
_Preset = Annotated[
    Path | None, typer.Option("--preset", metavar="FILE", help="A .vstpreset.", parser=user_path)
]
_Timeout = Annotated[
    float,
    options.number_option(
        "--timeout", unit="s", metavar="SECONDS", help="How long the plugin may stay silent."
    ),
]


def plugins(
    plugin: Annotated[
        str | None,
        typer.Argument(
            metavar="[PLUGIN]", help="A name or path; BUNDLE:NAME picks one of several."
        ),
    ] = None,
    parameters: _Parameters = None,
    preset: _Preset = None,
    timeout: _Timeout = 60,
) -> Report:
    """List the installed plugins, or one plugin's parameters.

    \b
    Example:
      irforge plugins ZamDelay
    """
    from irforge.plugins.catalog import find_plugin, installed, plugin_folders

    if plugin is None:
        found = [
            {"name": each.name, "format": each.format, "path": str(each.path)}
            for each in installed()
        ]
        nothing = (
            f"No plugins in: {', '.join(map(str, plugin_folders()))}. Add folders to VST3_PATH."
        )
        return Report(
            {"plugins": found},
            text.table([list(each.values()) for each in found]) if found else [nothing],
        )
    from irforge.plugins.host import read_parameters

    bundle = find_plugin(plugin)
    with blame(bundle.name):
        listed = read_parameters(
            bundle, options.assignments(parameters, "--param"), preset, timeout
        )
    rows = [
        ("Parameter", "Value", "Takes"),
        *((each.name, each.value, _takes(each)) for each in listed),
    ]
    data = {"name": bundle.name, "path": bundle.path, "parameters": listed}
    return Report(data, [f"{bundle.name}: {bundle.path}", *text.table(rows)])


def _takes(parameter: "Parameter") -> str:
    if parameter.choices or parameter.low is None or parameter.high is None:
        return ", ".join(parameter.choices) or parameter.unit
    return f"{parameter.low:g} to {parameter.high:g} {parameter.unit}"


def plugin(
    name: Annotated[
        str,
        typer.Argument(metavar="PLUGIN", help="A name, a path, or a TOML file with only a chain."),
    ],
    output: Annotated[Path, options.output_option("The IR to write, or a folder for a set.")],
    method: options.Method = "impulse",
    parameters: _Parameters = None,
    preset: _Preset = None,
    vary: options.Vary = None,
    grid: Annotated[
        int, typer.Option(metavar="N", min=1, help="Steps in each LOW:HIGH range.")
    ] = 5,
    presets: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Capture each preset in it.", parser=user_path),
    ] = None,
    recursive: options.Recursive = False,
    level: options.Level = -12,
    rate: Annotated[int, options.RATE] = 48_000,
    timeout: _Timeout = 60,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Capture a plugin's IR, and prove it with a null test.

    \b
    Example:
      irforge capture plugin ZamVerb --param room=3 -o verb.wav
      irforge capture plugin ZamVerb --vary room=0,1,2 -o rooms/
    """
    from irforge.capture.plugin import PluginSetup
    from irforge.files.writing import claim_name, encoding_for

    values = options.assignments(parameters, "--param")
    setup = PluginSetup(name, values, preset, method, level, rate, timeout, trust)
    outputs, results = options.outputs(plot, html, on), Results(options.bits_of(bits))
    if not (vary or presets):
        encoding_for(output, options.bits_of(bits), "float")
        results.add(setup.capture(), output)
        results.picture(outputs)
        return Report({"results": results.data}, results.lines)
    members = _members(setup, vary or [], grid, _presets_in(presets, recursive) if presets else [])
    if outputs:
        outputs.check_count(len(members) * (2 if method == "both" else 1))
    batch = Batch(len(members))
    for stem, member in members.items():
        with batch.item(stem):
            irs, path = member.capture(), output / f"{stem}.wav"
            make_folder(path.parent)
            claim_name(path, "capture", force=force)
            results.add(irs, path, chart=False, parameters=member.parameters, preset=member.preset)
    results.picture(outputs)
    return Report({"results": results.data}, results.lines, batch.failure)


def _presets_in(folder: Path, recursive: bool) -> list[Input]:
    def is_preset(path: Path) -> bool:
        return path.suffix.lower() == ".vstpreset"

    return files_in(folder, is_preset, ".vstpreset files", recursive=recursive)


def _members(
    setup: "PluginSetup", vary: list[str], steps: int, presets: list[Input]
) -> dict[str, "PluginSetup"]:
    """Every combination of preset and varied values, by file name."""
    from irforge.recipe.vary import grid_of, parse_flags

    if presets and setup.preset:
        raise IrforgeError("Give --preset or --presets, not both.")
    files = presets or [Input(setup.name)]
    ranges = parse_flags(options.assignments(vary, "--vary"))
    grid = grid_of(ranges, steps, most=_MOST_IN_A_SET // len(files))
    stems, members = [], []
    for file, values in itertools.product(files, grid):
        words = [Path(file.name).stem, *(f"{key}={value}" for key, value in values.items())]
        stems.append(file.output_stem(safe_name("_".join(words))))
        preset = Path(file.name) if presets else setup.preset
        members.append(replace(setup, preset=preset, parameters={**setup.parameters, **values}))
    return dict(zip(distinct(stems), members, strict=True))
