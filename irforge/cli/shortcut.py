"""`irforge shortcut`."""

from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.files.paths import user_path


def shortcut(
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the icon away. Your work stays.")
    ] = False,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--folder",
            metavar="FOLDER",
            help="For what you save and drop. [default: irforge-studio, among your documents]",
            parser=user_path,
        ),
    ] = None,
    export_to: options.ExportTo = None,
) -> Report:
    """Add an icon that opens the studio with no terminal.

    \b
    Example:
      irforge shortcut
      irforge shortcut --remove
    """
    from irforge.desktop.places import log_file, usual_working_folder
    from irforge.desktop.shortcut import add_shortcut, remove_shortcut
    from irforge.desktop.showing import TITLE

    if remove and (folder or export_to):
        raise IrforgeError("--remove takes no --folder or --export-to. Leave them out.")
    if remove:
        removed, was_running = remove_shortcut()
        lines = ["Quit the studio that the icon had started."] * was_running
        lines += [f"Removed {path}" for path in removed]
        lines.append("Your work stays where it is." if removed else "There is no icon to remove.")
        return Report({"removed": removed}, lines)
    folder = (folder or usual_working_folder()).absolute()
    entry = add_shortcut(folder, export_to)
    lines = [
        f'Added "{TITLE}" to {entry.found_in}: {entry.path}',
        f"It keeps your work in {folder}, and its log in {log_file()}",
    ]
    if export_to:
        lines.append(f"While it runs, irforge-studio.wav in {export_to.absolute()} follows it.")
    return Report({"file": entry.path, "folder": folder, "log": log_file()}, lines)
