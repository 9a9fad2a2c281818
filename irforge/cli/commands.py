"""Every command, and the module that it is in."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import irforge
from irforge.cli.reporting import command

_GROUPS = {
    "Make a reverb": {
        "studio": "studio",
        "shortcut": "shortcut",
        "recipes": "listings",
        "render": "render",
        "map": "mapping",
        "match": "matching",
        "pack": "packing",
    },
    "Search your IRs": {"library": "library", "find": "library"},
    "Hear and judge": {
        "audition": "audition",
        "analyze": "analysis",
        "compare": "analysis",
        "null": "analysis",
    },
    "Capture a plugin, gear or a room": {
        "capture": "",  # A group of its own.
        "sweep": "recordings",
        "deconvolve": "recordings",
        "fit": "matching",
    },
    "Deliver": {"export": "exporting", "join": "joining"},
    "Look up": {
        "generators": "listings",
        "steps": "listings",
        "plugins": "plugins",
        "devices": "devices",
        "doctor": "doctor",
    },
}
_COMMANDS = {name: home for group in _GROUPS.values() for name, home in group.items() if home}
_CAPTURES = {"plugin": "plugins", "device": "devices"}


class _ByTask(TyperGroup):
    def format_commands(self, _: Any, formatter: Any) -> None:
        for title, names in _GROUPS.items():
            helps = ((name, self.commands[name].get_short_help_str(100)) for name in names)
            with formatter.section(title):
                formatter.write_dl([(name.ljust(10), line) for name, line in helps])


def build_app(first_word: str | None = None) -> typer.Typer:
    """With only the command that `first_word` names, if it names one: that starts sooner."""
    alone = first_word in _COMMANDS
    app = typer.Typer(
        name="irforge",
        cls=_ByTask,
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
        module = import_module(f"irforge.cli.{home}")
        # A command that shares its name with one of Python's own ends in an underscore.
        app.command(name)(command(getattr(module, name, None) or getattr(module, f"{name}_")))


def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Forge, measure, compare and audition impulse responses.

    \b
    Example:
      irforge studio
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
