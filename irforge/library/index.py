"""What has been measured, in an SQLite file in the user's cache. Losing it costs only time."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

import irforge
from irforge.core import notices
from irforge.core.document import Table

Files = tuple[str, ...]  # One file, or a set of channels.
Record = list[Table]

# It seeds each record's checksum, so what other code has measured is simply measured again.
_MEASURED_BY = zlib.crc32(f"{irforge.__version__} 2".encode())
_PATIENCE_SECONDS = 30.0  # For another process, which holds the file for one statement at a time.
_DAMAGE = {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR}
_SCHEMA = """
PRAGMA synchronous = OFF;
PRAGMA journal_mode = TRUNCATE;
CREATE TABLE IF NOT EXISTS sounds (
    files BLOB PRIMARY KEY, stamp BLOB, digest BLOB, record BLOB, checksum INTEGER
);
CREATE INDEX IF NOT EXISTS by_digest ON sounds (digest);
"""


def index_file() -> Path:
    return platformdirs.user_cache_path("irforge", appauthor=False) / "library.sqlite3"


class Index:
    """No method fails. A damaged file is made anew, and one that cannot be used is done without."""

    def __init__(self) -> None:
        self._file, self._is_usable = index_file(), True
        self._connection: sqlite3.Connection | None = None

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def inside(self, folder: Path) -> dict[Files, tuple[bytes, Record]]:
        """The stamp that each had when it was measured, and its record."""
        start = os.fsencode(folder).rstrip(os.sep.encode()) + os.sep.encode()
        rows = self._run(
            "SELECT files, stamp, record, checksum FROM sounds WHERE files > ? AND files < ?",
            [(start, start[:-1] + bytes([start[-1] + 1]))],
        )
        return {
            tuple(os.fsdecode(files).split("\0")): (stamp, json.loads(record.decode()))
            for files, stamp, record, checksum in rows
            if _is_whole(record, checksum)
        }

    def with_digest(self, digest: bytes) -> Record | None:
        """That of the same audio under any name, as after a move."""
        rows = self._run("SELECT record, checksum FROM sounds WHERE digest = ?", [(digest,)])
        return next((json.loads(row[0]) for row in rows if _is_whole(*row)), None)

    def put(self, files: Files, stamp: bytes, digest: bytes | None, record: Record) -> None:
        stored = json.dumps(record, separators=(",", ":")).encode()
        row = _key(files), stamp, digest, stored, zlib.crc32(stored, _MEASURED_BY)
        self._run("INSERT OR REPLACE INTO sounds VALUES (?, ?, ?, ?, ?)", [row])

    def drop(self, gone: Iterable[Files]) -> None:
        if keys := [(_key(files),) for files in gone]:
            self._run("DELETE FROM sounds WHERE files = ?", keys)

    def _run(self, statement: str, each: Sequence[Sequence[object]]) -> list[Any]:
        """Once for each row of parameters, as one transaction."""
        for may_rebuild in (True, False) if self._is_usable else ():
            try:
                with self._connect() as connection:
                    return [row for values in each for row in connection.execute(statement, values)]
            except (sqlite3.Error, OSError) as error:
                self.close()
                # Python's own errors have no code: they are of text that is not UTF-8.
                code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
                if not may_rebuild:
                    self._is_usable = False
                    notices.warn(
                        f"The library's index, {self._file}, cannot be used ({error}), so files "
                        "will be measured again next time. Check that its folder can be written to."
                    )
                elif isinstance(error, sqlite3.Error) and code in _DAMAGE:
                    notices.announce("The library's index was damaged, so it is being rebuilt.")
                    with suppress(OSError):
                        self._file.unlink()
        return []

    def _connect(self) -> sqlite3.Connection:
        if self._connection is None:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(self._file, timeout=_PATIENCE_SECONDS)
            self._connection.executescript(_SCHEMA)
        return self._connection


def _key(files: Files) -> bytes:
    """As bytes, since a file's name need not be Unicode."""
    return os.fsencode("\0".join(files))


def _is_whole(record: object, checksum: object) -> bool:
    """SQLite notices damage to its own structure, but not to what it holds."""
    return isinstance(record, bytes) and zlib.crc32(record, _MEASURED_BY) == checksum
