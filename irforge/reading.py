"""Reading audio, and IRs from files or recipes."""

from irforge.core.audio import IR, Audio, PathLike
from irforge.files.decoding import open_audio
from irforge.files.paths import user_path
from irforge.files.reading import read_ir_file
from irforge.recipe.factory import names_recipe


def read_audio(path: PathLike) -> Audio:
    """A whole audio file, at its own rate and gain.

    >>> piano = read_audio("piano.wav")
    """
    with open_audio(user_path(path)) as file:
        return file.read()


def read_ir(source: PathLike, *, layout: str | None = None, trust: bool = False) -> IR:
    """An IR from an audio file, a recipe file or a factory recipe's name.

    Four channels are true stereo unless the file or `layout` says "fuma" or "ambix".

    >>> plate = read_ir("plate.wav")
    """
    if names_recipe(source):
        from irforge.rendering.render import render  # Slow to import: a file needs none of it.

        return render(source, trust=trust)
    return read_ir_file(user_path(source), layout)
