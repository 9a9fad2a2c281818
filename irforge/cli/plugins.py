"""`irforge plugins` and `irforge capture plugin`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import captures, options, text
from irforge.cli.captures import Results
from irforge.cli.reporting import Batch, Report
from irforge.core.errors import IrforgeError
from irforge.files.paths import user_path
from irforge.files.safety import make_folder

if TYPE_CHECKING:
    from irforge.capture.plugin import PluginSetup
    from irforge.plugins.parameters import Parameter


_Parameters = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="NAME=VALUE", help="In the units it shows, or as raw:0.5."),
]
_Preset = Annotated[
    Path | None,
    typer.Option("--preset", metavar="FILE", help="A .vstpreset or .aupreset.", parser=user_path),
]
_Editor = Annotated[
    bool, typer.Option("--editor", help="Open the plugin's window, and go on when it is closed.")
]
_Play = Annotated[
    bool,
    typer.Option("--play", help="Loop --on, or a phrase, through it while its window is open."),
]
_On = Annotated[
    str | None,
    typer.Option("--on", metavar="AUDIO", help="What is played. [default: a built-in phrase]"),
]
_Device = Annotated[
    str | None, typer.Option("--device", metavar="D", help="The output for --play.")
]
_SavePreset = Annotated[
    Path | None,
    typer.Option("--save-preset", metavar="FILE", help="Keep its state.", parser=user_path),
]
_Timeout = Annotated[
    float,
    options.number_option(
        "--timeout",
        unit="s",
        metavar="SECONDS",
        help="How long the plugin may go without answering.",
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
    editor: _Editor = False,
    save_preset: _SavePreset = None,
    play: _Play = False,
    on: _On = None,
    device: _Device = None,
) -> Report:
    """List the installed plugins, or one plugin's parameters.

    \b
    Example:
      irforge plugins ZamDelay
      irforge plugins ZamDelay --editor --save-preset slap.vstpreset
    """
    from irforge.plugins.bundle import plugin_folders
    from irforge.plugins.catalog import find_plugin, installed

    if plugin is None:
        if parameters or preset or editor or save_preset or play or on or device:
            raise IrforgeError("Name the plugin, as in `irforge plugins ZamDelay --editor`.")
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
    from irforge.capture.plugin import PluginSetup

    bundle, values = find_plugin(plugin), options.assignments(parameters, "--param")
    setup = PluginSetup(
        plugin, values, preset, timeout_seconds=timeout, editor=editor, save_preset=save_preset
    )
    with _heard(setup, play, on, device).hosting() as hosted:
        if values or preset:
            hosted.apply_settings()
        listed = hosted.parameters()
    rows = [
        ("Parameter", "Value", "Takes"),
        *((each.name, each.value, _takes(each)) for each in listed),
    ]
    data = {"name": bundle.name, "path": bundle.path, "parameters": listed}
    return Report(data, [f"{bundle.name}: {bundle.path}", *text.table(rows), *_saved(setup)])


def _heard(setup: "PluginSetup", play: bool, on: str | None, device: str | None) -> "PluginSetup":
    if play:
        return setup.playing(on, device)
    if on or device:
        raise IrforgeError(
            f"{'--on' if on else '--device'} is for what is played. Add --editor --play."
        )
    return setup


def _saved(setup: "PluginSetup") -> list[str]:
    return [f"Wrote {setup.save_preset}"] if setup.save_preset else []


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
    programs: Annotated[
        bool, typer.Option("--programs", help="Capture each of its factory programs.")
    ] = False,
    recursive: options.Recursive = False,
    level: options.Level = -12,
    rate: Annotated[int, options.RATE] = 48_000,
    timeout: _Timeout = 60,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: _On = None,
    trust: options.Trust = False,
    wet: Annotated[bool, typer.Option("--wet", help="Take the dry signal out.")] = False,
    length: captures.Length = None,
    editor: _Editor = False,
    play: _Play = False,
    device: _Device = None,
    save_preset: _SavePreset = None,
    force: options.Force = False,
) -> Report:
    """Capture a plugin's IR, and prove it with a null test.

    \b
    Example:
      irforge capture plugin ZamVerb --editor --play --wet -o verb.wav
      irforge capture plugin ZamVerb --param room=3 -o verb.wav
      irforge capture plugin ZamVerb --vary room=0,1,2 -o rooms/
    """
    from irforge.capture.plugin import PluginSetup
    from irforge.capture.sets import members_of, presets_in, program_members, shared_start
    from irforge.files.writing import claim_name, encoding_for
    from irforge.recipe.vary import parse_flags

    values = options.assignments(parameters, "--param")
    setup = PluginSetup(
        name, values, preset, method, level, rate, timeout, trust, wet, length, editor, save_preset
    )
    setup = _heard(setup, play, on if play or not html else None, device)
    outputs = options.outputs(plot, html, on if html else None)
    results = Results(options.bits_of(bits))
    if not (vary or presets or programs):
        encoding_for(output, options.bits_of(bits), "float")
        results.add(setup.capture(), output)
        results.picture(outputs)
        return Report({"results": results.data}, results.lines + _saved(setup))
    files = presets_in(presets, recursive=recursive) if presets else []
    ranges = parse_flags(options.assignments(vary, "--vary"))
    if programs and presets:
        raise IrforgeError("Give --programs or --presets, and capture the other afterwards.")
    members = (
        program_members(setup, ranges, grid) if programs else members_of(setup, files, ranges, grid)
    )
    if outputs:
        outputs.check_count(len(members) * (2 if method == "both" else 1))
    batch = Batch(len(members))
    with shared_start(setup) as start:
        for stem, member in members.items():
            with batch.item(stem):
                path = output / f"{stem}.wav"
                irs = start.capture(member)
                make_folder(path.parent)
                claim_name(path, "capture", force=force)
                given = {"parameters": member.parameters, "preset": member.preset}
                results.add(irs, path, chart=False, **given)
    results.picture(outputs)
    return Report({"results": results.data}, results.lines + _saved(setup), batch.failure)
