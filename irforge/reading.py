"""Reading audio, and IRs from files or recipes."""

from irforge.core.audio import IR, Audio, PathLike
from irforge.files.decoding import open_audio
from irforge.files.paths import user_path
from irforge.files.reading import read_ir_file
from irforge.recipe.factory import names_recipe


def read_audio(path: PathLike) -> Audio:
    """Read a whole audio file, at its own rate and gain.

    Args:
        path: WAV, AIFF, FLAC, CAF, Ogg, MP3 and others; M4A and the like need ffmpeg. The content
            decides the format, not the name.

    Returns:
        All of its channels. A file that is cut short gives what it has, with a warning.

    Raises:
        IrforgeError: It is missing, not audio, or holds a NaN or infinite sample.

    >>> read_audio("piano.wav").sample_rate
    48000
    """
    with open_audio(user_path(path)) as file:
        return file.read()


def read_ir(source: PathLike, *, layout: str | None = None, trust: bool = False) -> IR:
    """Read an IR from a file, or render it from a recipe.

    Args:
        source: An audio file, an IR as text (REW's export, or one sample to a line), a recipe file
            or a factory recipe's name. A WAV that carries a recipe gives its audio.
        layout: What a file's 4 channels are: "true-stereo", or "fuma" or "ambix" for ambisonics,
            which is decoded to stereo. By default they are true stereo, with a warning, unless the
            file is marked as ambisonic.
        trust: Whether a recipe may load a plugin from outside the system's plugin folders.

    Returns:
        The IR, at the file's own rate and gain.

    Raises:
        IrforgeError: It cannot be read, is silent, is over 120 s long, or has other than 1, 2 or
            4 channels.

    >>> read_ir("plate.wav").layout
    'mono'
    """
    if names_recipe(source):
        from irforge.rendering.render import render  # Slow to import: a file needs none of it.

        return render(source, trust=trust)
    return read_ir_file(user_path(source), layout)
