"""The audio to listen to: a file, or a built-in sound by name."""

from collections.abc import Iterator
from contextlib import contextmanager

from irforge.core.audio import Stream
from irforge.core.names import find_name
from irforge.dsp.sources import SOURCES, built_in
from irforge.files.decoding import open_audio
from irforge.files.paths import is_file, user_path

USUAL_SOURCE = "phrase"


@contextmanager
def open_source(name: str) -> Iterator[Stream]:
    path = user_path(name)
    if not is_file(path) and (source := find_name(name, SOURCES)):
        yield built_in(source)
    else:
        with open_audio(path) as file:
            yield file
