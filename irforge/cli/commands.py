"""Every command, and the module that it is in."""

from importlib import import_module
from typing import Annotated

import typer

import irforge
from irforge.cli.reporting import command

_COMMANDS = {
    "render": "render",
    "audition": "audition",
    "studio": "studio",
    "recipes": "listings",
    "generators": "listings",
    "steps": "listings",
    "analyze": "analysis",
    "compare": "analysis",
    "null": "analysis",
    "plugins": "plugins",
    "devices": "devices",
    "sweep": "recordings",
    "deconvolve": "recordings",
    "match": "matching",
    "fit": "matching",
    "pack": "packing",
    "export": "exporting",
    "join": "exporting",
    "doctor": "doctor",
}
_CAPTURES = {"plugin": "plugins", "device": "devices"}


def build_app(first_word: str | None = None) -> typer.Typer:
    """With only the command that `first_word` names, if it names one: that starts sooner."""
    alone = first_word in _COMMANDS
    app = typer.Typer(
        name="irforge",
        add_completion=not alone,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(overview)
    _add(app, {name: home for name, home in _COMMANDS.items() if name == first_word or not alone})
    if not alone:
        captures = typer.Typer(rich_markup_mode=None)
        captures.callback()(capture)
        _add(captures, _CAPTURES)
        app.add_typer(captures, name="capture")
    return app


def _add(app: typer.Typer, homes: dict[str, str]) -> None:
    for name, home in homes.items():
        app.command()(command(getattr(import_module(f"irforge.cli.{home}"), name)))


def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Forge, measure, compare and audition impulse responses.

    \b
    Example:
      irforge audition concert-hall --play
      irforge render concert-hall -o hall.wav
    """
    if version or context.invoked_subcommand is None:
        print(f"irforge {irforge.__version__}" if version else context.get_help())
        raise typer.Exit


def capture() -> None:
    """Measure a plugin, or hardware through an audio interface.

    \b
    Example:
      irforge capture plugin ZamVerb -o verb.wav
      irforge capture device --device scarlett -o spring.wav
    """
