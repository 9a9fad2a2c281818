"""`irforge studio`."""

import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options
from irforge.cli.reporting import Report
from irforge.files.paths import user_path


def studio(
    recipe: Annotated[
        str | None,
        options.ir_argument(
            "[RECIPE]", "A file to edit and follow, or a factory recipe. [default: your last work]"
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65_535, help="0 takes any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    folder: Annotated[
        Path,
        typer.Option(
            "--folder", metavar="FOLDER", help="For what you save and drop.", parser=user_path
        ),
    ] = Path("irforge-studio"),
    export_to: options.ExportTo = None,
    trust: options.Trust = False,
) -> Report:
    """Find, turn and draw a reverb in your browser, while it plays.

    \b
    Example:
      irforge studio my-hall.toml
    """
    import webbrowser

    from irforge.files.safety import make_folder
    from irforge.recipe.loading import find_recipe
    from irforge.studio.server import Studio
    from irforge.studio.serving import listen
    from irforge.studio.session import Session

    chosen = find_recipe(recipe) if recipe else None
    with ExitStack() as unless_started:
        listener = unless_started.enter_context(listen(port))
        if export_to:
            make_folder(export_to)
        started = Studio(Session(folder, chosen, export_folder=export_to, trust=trust), listener)
        unless_started.pop_all()

    def serve() -> None:
        if not no_browser:  # In a thread, since a terminal's browser does not return.
            threading.Thread(target=webbrowser.open, args=(started.address,), daemon=True).start()
        started.serve()

    lines = [
        f"The studio is at {started.address}",
        f"It keeps files in {folder}. Ctrl-C stops it, and so does Quit on the page.",
    ]
    return Report({"address": started.address, "folder": folder}, lines, afterwards=serve)
