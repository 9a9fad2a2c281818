"""Reading a file, or a set of channel files, into its record for the index."""

import hashlib
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path

from irforge.analysis.signature import signature_of
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.exporting.join import join_files, read_channel
from irforge.files.labels import read_label
from irforge.files.reading import read_ir_file
from irforge.library.figures import measure_figures, signature_row
from irforge.library.index import Files, Index, Record


def read_record(files: Files) -> tuple[bytes | None, Record]:
    """A table for the IR, or one for each file if they do not join; and the digest that finds it.

    A table has either a `problem`, or `figures` and a label. A problem names its file, so it gets
    no digest by which another name would find it.
    """
    with notices.listening(notices.Collector()):
        digest = _digest(files)
        with closing(Index()) as index:
            record = (digest and index.with_digest(digest)) or _measure(files)
    return None if any("problem" in each for each in record) else digest, record


def _digest(files: Files) -> bytes | None:
    whole = hashlib.sha256()
    try:
        for path in map(Path, files):
            with path.open("rb") as file:
                # The suffix can say what the channels are, as .amb does.
                whole.update(hashlib.file_digest(file, "sha256").digest())
                whole.update(path.suffix.lower().encode())
    except OSError:
        return None
    return whole.digest()


def _measure(files: Files) -> Record:
    if len(files) > 1:
        with suppress(Exception):  # Each file then shows what is wrong with it, if anything.
            channels = {file: read_channel(file) for file in files}
            joined = join_files(files, None, channels.get)
            return [_table(joined, Path(files[0]), *filter(None, channels.values()))]
    return [_table_or_problem(Path(file)) for file in files]


def _table_or_problem(path: Path) -> Table:
    try:
        return _table(read_ir_file(path), path)
    except IrforgeError as error:
        return {"problem": str(error)}
    except Exception as error:  # Among thousands of strangers' files, none may stop the rest.
        return {"problem": f"{path} could not be measured ({type(error).__name__}: {error})."}


def _table(ir: IR, labelled: Path, *channels: IR) -> Table:
    figures = measure_figures(ir)
    figures.signatures += [signature_row(signature_of(each)) for each in channels]
    return asdict(read_label(labelled)) | {"figures": asdict(figures)}
