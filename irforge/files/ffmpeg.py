"""What libsndfile cannot read, by way of ffmpeg if that is installed."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irforge.core import notices
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.files.formats import Format


def find_ffmpeg() -> str | None:
    return shutil.which("ffmpeg")


@contextmanager
def converted(path: Path, kind: Format) -> Iterator[Path]:
    """Yield a temporary float WAV with the file's first audio stream, at its own rate."""
    if (program := find_ffmpeg()) is None:
        raise IrforgeError(
            f"{path} is {kind.description}, which takes ffmpeg to read. "
            "Install ffmpeg, or export it again as WAV, AIFF or FLAC."
        )
    with tempfile.TemporaryDirectory(prefix="irforge-") as folder:
        wav = Path(folder, "decoded.wav")
        # ffmpeg is not left to guess: it would follow a playlist to other files and addresses.
        source = ("-f", kind.demuxer, "-i", f"file:{path.absolute()}", "-map", "0:a:0")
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
