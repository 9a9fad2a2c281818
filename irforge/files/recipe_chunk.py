"""The recipe inside a WAV: an `irfg` chunk of TOML."""

from pathlib import Path

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import check_readable
from irforge.files.safety import note_input
from irforge.files.text_chunks import append_text, read_text

_ID = b"irfg"


def append_recipe(path: Path, text: str) -> None:
    if text.encode("utf-8", errors="replace").decode("utf-8") != text:
        notices.warn("A file's name is not Unicode, so the stored recipe loses it. Rename it.")
    append_text(path, _ID, text)


def read_recipe(path: Path) -> str | None:
    """The recipe that the file carries, if it carries one."""
    check_readable(path)
    note_input(path)
    try:
        return read_text(path, _ID)
    except ValueError as error:
        raise IrforgeError(
            f"The recipe inside {path} is damaged. Its audio can still be used."
        ) from error
