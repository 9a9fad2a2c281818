"""Text as editors really save it."""

import codecs
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import check_readable
from irforge.files.safety import note_input

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    check_readable(path)
    note_input(path)
    with path.open("rb") as file:
        return decode(file.read(limits.RECIPE_BYTES + 1), str(path))


def decode(data: bytes, name: str) -> str:
    """A recipe's text."""
    if len(data) > limits.RECIPE_BYTES:
        raise IrforgeError(f"{name} is larger than 1 MB, the limit for a recipe.")
    text, guess = as_text(data)
    if "\0" in text:
        raise IrforgeError(f"{name} is not a text file. Save the recipe as plain text.")
    if guess:
        notices.warn(
            f"{name} is not UTF-8, and was read as {guess}. "
            "If accents come out wrong, save it as UTF-8."
        )
    if text.startswith("{\\rtf"):
        raise IrforgeError(f"{name} is rich text. Save it as plain text (TextEdit: Format menu).")
    return text


def as_text(data: bytes) -> tuple[str, str | None]:
    """With plain line ends and no byte-order mark; and the encoding, if that had to be guessed."""
    encoding, guess = _marked_encoding(data), None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
        guess = encoding or "Windows-1252"
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, a wide encoding shows in the zeros around each plain letter.
    zeros = [not byte for byte in data[:8]]
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        if zeros == [not byte for byte in "text".encode(encoding)[:8]]:
            return encoding
    return None
