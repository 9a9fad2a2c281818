"""Whether a reference is a take of speech, and not an IR. If so, what is heard in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from irforge.core import limits, notices
from irforge.core.audio import Audio, PathLike, Stream
from irforge.core.errors import IrforgeError, blame
from irforge.core.options import option
from irforge.files.decoding import open_audio
from irforge.files.folders import files_in, is_audio
from irforge.files.paths import is_folder, user_path
from irforge.recipe.factory import names_recipe
from irforge.speech import caveats
from irforge.speech.channels import Channel, choose_channels
from irforge.speech.hearing import Hearing, dry_voice, hear
from irforge.speech.part import Part
from irforge.speech.passages import may_be_a_few_words
from irforge.speech.survey import LongTermSpectrum

Take = Audio | PathLike


def hear_if_speech(
    reference: Take, part: Part, *, insists: bool, layout: str | None = None
) -> Hearing | None:
    """None if it is to be read as an IR. One who chooses a `part` means a take, too."""
    is_meant = insists or part.is_chosen
    if not isinstance(reference, Audio) and names_recipe(reference):
        if is_meant:
            raise IrforgeError(f"{reference} is a recipe, so it has no speech. Name a recording.")
        return None
    with _open_take(reference) as stream:
        is_too_long = stream.frames > limits.IR_SECONDS * stream.sample_rate
        first, *_ = channels = choose_channels(stream, part)
        if not (is_meant or is_too_long or type(reference) is Audio or first.speech):
            if may_be_a_few_words(first.survey):
                caveats.warn_of_a_few_words()
            return None
        if first.speech and not part.channel and len(channels) < stream.channels:
            caveats.warn_of_channel(first.track.channel, stream.channels)
        if layout:
            notices.warn(f"{option('--layout')} is for an IR. Speech has {option('--channel')}.")
        return hear(channels, insists=insists)


def dry_spectrum(line: Take | None, take: Hearing | None) -> LongTermSpectrum | None:
    """Of the line, or the folder of lines, that is to get this take's tone, if there is one."""
    if line is None:
        return None
    if take is None:
        raise IrforgeError(
            f"{option('--dry')} takes its tone from speech, and none was found in the reference. "
            f"An IR's own tone is matched without it. If it is speech, add {option('--speech')}."
        )
    lines: list[Take] = [line]
    if not isinstance(line, Audio) and is_folder(folder := user_path(line)):
        lines = [each.name for each in files_in(folder, is_audio, "audio files", recursive=True)]
    return dry_voice([*map(_first_channel, lines)])


def _first_channel(line: Take) -> Channel:
    with _open_take(line) as stream:
        return choose_channels(stream, Part())[0]


@contextmanager
def _open_take(take: Take) -> Iterator[Stream]:
    if isinstance(take, Audio):
        yield take
    else:
        with open_audio(path := user_path(take)) as file, blame(path.name):
            yield file
