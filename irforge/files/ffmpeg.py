"""What libsndfile cannot read, by way of ffmpeg if that is installed."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irforge.core import notices
from irforge.core.errors import EquipmentError, IrforgeError

# How a file starts, ffmpeg's name for that, and people's. ffmpeg is never left to guess, since
# it would also follow a playlist to other files and addresses.
_FORMATS = (
    (rb"....ftyp", "mov", "an MP4 or M4A file (AAC or ALAC)"),
    (rb"caff", "caf", "a CAF file in a codec such as ALAC or AAC"),
    (rb"fLaC", "flac", "a FLAC whose header gives no length, as a pipe leaves it"),
    (rb"(RIFF|RF64|BW64)....WAVE", "wav", "a WAV with a rare encoding or an unfinished header"),
    (rb"FORM....AIF", "aiff", "an AIFF with a rare encoding or an unfinished header"),
    (rb"OggS", "ogg", "an Ogg file in a rare codec, or one with no end"),
    (rb"\xff[\xf0\xf1\xf8\xf9]", "aac", "an AAC stream"),
    (rb"\x1a\x45\xdf\xa3", "matroska", "a WebM or Matroska file"),
    (rb"\x30\x26\xb2\x75", "asf", "a Windows Media file"),
    (rb"wvpk", "wv", "a WavPack file"),
)


@contextmanager
def converted(path: Path) -> Iterator[Path]:
    """Yield a temporary float WAV with the file's first audio stream, at its own rate."""
    demuxer, description = _format_of(path)
    program = shutil.which("ffmpeg")
    if program is None:
        raise IrforgeError(
            f"{path} is {description}, which takes ffmpeg to read. "
            "Install ffmpeg, or export it again as WAV, AIFF or FLAC."
        )
    with tempfile.TemporaryDirectory(prefix="irforge-") as folder:
        wav = Path(folder, "decoded.wav")
        source = ("-f", demuxer, "-i", f"file:{path.absolute()}", "-map", "0:a:0")
        result = ("-map_metadata", "-1", "-c:a", "pcm_f32le", "-rf64", "auto", f"file:{wav}")
        done = subprocess.run(
            [program, "-v", "error", "-nostdin", *source, *result], capture_output=True
        )
        if b"No space left" in done.stderr:
            raise EquipmentError(f"Decoding {path} filled the disk of {folder}. Free some space.")
        if done.returncode:
            raise IrforgeError(f"{path} is damaged, or holds no audio. Export or copy it again.")
        if done.stderr:
            notices.warn(f"{path} is damaged or cut short. What could be decoded was used.")
        yield wav


def _format_of(path: Path) -> tuple[str, str]:
    with path.open("rb") as file:
        head = file.read(12)
    for signature, demuxer, description in _FORMATS:
        if re.match(signature, head, re.DOTALL):
            return demuxer, description
    raise IrforgeError(
        f"{path} is not audio that irforge can read. Export it as WAV, AIFF or FLAC."
    )
