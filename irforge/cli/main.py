"""The `irforge` command."""

import io
import signal
import sys
from typing import Annotated

import typer

import irforge
from irforge.cli import (
    analysis,
    audition,
    exporting,
    hardware,
    library,
    listings,
    plugins,
    render,
    studio,
)
from irforge.cli.session import command, say_error

app = typer.Typer(
    name="irforge",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for function in (
    render.render,
    audition.audition,
    listings.recipes,
    listings.generators,
    listings.steps,
    analysis.analyze,
    analysis.compare,
    analysis.null,
    plugins.plugins,
    hardware.devices,
    hardware.sweep,
    hardware.deconvolve,
    library.match,
    library.fit,
    library.pack,
    exporting.export,
    exporting.join,
    studio.studio,
):
    app.command()(command(function))

capture = typer.Typer(
    help="Measure a plugin, or hardware through an audio interface.", rich_markup_mode=None
)
capture.command()(command(plugins.plugin))
capture.command()(command(hardware.device))
app.add_typer(capture, name="capture")


@app.callback(invoke_without_command=True)
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Forge, measure, compare and audition impulse responses.

    \b
    Example:
      irforge audition liquid-hall --play
      irforge render liquid-hall -o hall.wav
    """
    if version or context.invoked_subcommand is None:
        print(f"irforge {irforge.__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output is UTF-8 everywhere, so that a printed recipe is a valid one.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # A kill then unwinds as Ctrl-C does, and leaves no draft file or child process.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.exit(run(None))


def run(arguments: list[str] | None) -> int:
    """Run one command, by default the process's own, and return its exit code."""
    try:
        return int(app(arguments, prog_name="irforge", standalone_mode=False) or 0)
    except typer.TyperException as error:
        path = getattr(getattr(error, "ctx", None), "command_path", "irforge")
        message = f"{error.format_message()}\n`{path} --help` shows how to use it."
        say_error(message, as_json="--json" in (arguments or sys.argv))
        return error.exit_code
