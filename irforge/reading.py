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
        layout: What a file's channels are, where it does not say: any layout, or for ambisonics
            "ambix", "n3d" or "fuma". Of 4 channels, "fuma" and "ambix" decode to stereo, while
            "ambisonic-1" and "ambisonic-1-fuma" stay ambisonic. By default 4 channels are true
            stereo, and 9 or 16 are AmbiX, with a warning.
        trust: Whether a recipe may load a plugin from outside the system's plugin folders.

    Returns:
        The IR, at the file's own rate and gain.

    Raises:
        IrforgeError: It cannot be read, is silent, is over 120 s long, or its channels fit no
            layout.

    >>> read_ir("plate.wav").layout
    'mono'
    """
    if names_recipe(source):
        from irforge.rendering.render import render  # Slow to import: a file needs none of it.

        return render(source, trust=trust)
    return read_ir_file(user_path(source), layout)
