"""What an IR file's channels are, from what the user says, what the file says, or their number."""

from dataclasses import dataclass
from typing import get_args

from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import (
    AMBISONICS,
    MONO,
    ROUTINGS,
    STEREO,
    USUAL_ROUTINGS,
    FileLayout,
    Routing,
)
from irforge.core.names import choose
from irforge.core.options import option, way_out
from irforge.dsp.levels import energy
from irforge.dsp.spatial.ambisonics import Convention, from_convention
from irforge.dsp.spatial.converting import decode_ambisonic
from irforge.files.decoding import AudioFile

_CONVENTIONS: dict[str, Convention] = {
    "ambix": "ambix",
    "n3d": "n3d",
    "fuma": "fuma",
    "ambisonic-1-fuma": "fuma",
}
_N3D_LIKE = 1.8  # The first order's energy over W's is 1 in SN3D, and 3 in N3D.


@dataclass(frozen=True)
class Reading:
    routing: Routing
    convention: Convention | None = None
    channel: int | None = None
    is_a_guess: bool = False

    def applied(self, samples: Samples) -> Samples:
        if self.channel is not None:
            return samples[self.channel - 1 : self.channel]
        if self.convention is None:
            return samples
        convert = from_convention if self.routing.order else decode_ambisonic
        return convert(samples, self.convention)


def reading_of(file: AudioFile, given: str | None, channel: int | None = None) -> Reading:
    count, name = file.channels, given and choose(str(given), get_args(FileLayout), "layout")
    # A larger layout says nothing of the mono and stereo files given along with such a one.
    if name and not (count <= 2 and (name in _CONVENTIONS or ROUTINGS[name].channels > 2)):
        return _as_told(name, count)
    if file.marks:
        return Reading(file.marks.routing, "fuma" if file.marks.is_fuma else None)
    if file.stated and file.stated.order:
        return Reading(file.stated)
    if count == 4 and file.ambisonic:
        notices.warn(f"{file.path} is marked as ambisonic (FuMa), and was decoded to stereo.")
        return Reading(STEREO, "fuma")
    if count == 4 and not file.written_here:
        notices.warn(
            f"{file.path} has 4 channels, taken as true stereo (LL, LR, RL, RR). "
            f"If it is ambisonic, use {option('--layout')} fuma or ambix to decode it to stereo, "
            "or ambisonic-1-fuma or ambisonic-1 (AmbiX) to keep it whole. "
            f"For four speakers{', which its header names' * bool(file.stated)}, use quad."
        )
    if routing := USUAL_ROUTINGS.get(count) or file.stated:
        return Reading(routing)
    if count in AMBISONICS:
        return Reading(
            AMBISONICS[count], "fuma" if file.ambisonic else None, is_a_guess=not file.ambisonic
        )
    if channel is not None:
        if not 1 <= channel <= count:
            raise IrforgeError(f"There is no channel {channel}: it has {count}, counted from 1.")
        return Reading(MONO, channel=channel)
    fitting = [each.layout for each in ROUTINGS.values() if each.channels == count]
    way = (
        f"If it is {fitting[0]}, say so with {option('--layout')}"
        if fitting
        else "Export the ones you want"
    )
    other = way_out("; `irforge analyze --channel` measures any one", page="")
    raise IrforgeError(
        f"It has {count} channels, and does not say what they are, or names a layout that irforge "
        f"lacks. {way}{other}."
    )


def _as_told(name: str, count: int) -> Reading:
    if name in ROUTINGS and ROUTINGS[name].channels == count:
        return Reading(ROUTINGS[name])
    if name in ("fuma", "ambix") and count == 4:
        return Reading(STEREO, _CONVENTIONS[name])
    if name in _CONVENTIONS and count in AMBISONICS and (count == 4 or "-" not in name):
        return Reading(AMBISONICS[count], _CONVENTIONS[name])
    needed = ROUTINGS[name].channels if name in ROUTINGS else "4" if "-" in name else "4, 9 or 16"
    own = (
        f"is {USUAL_ROUTINGS[count].layout}" if count in USUAL_ROUTINGS else f"has {count} channels"
    )
    noun = "channel" if name == "mono" else "channels"
    raise IrforgeError(f"It {own}, and {name} needs {needed} {noun}. Leave the layout out.")


def say_what_was_guessed(file: AudioFile, ir: IR) -> None:
    ratio = energy(ir.samples[1:4]) / (energy(ir.samples[:1]) or 1)
    doubt = "Its levels look like N3D: if so" if ratio > _N3D_LIKE else "If it is N3D or FuMa"
    notices.warn(
        f"{file.path} has {file.channels} channels, taken as {ir.layout} in AmbiX (ACN, SN3D). "
        f"{doubt}, use {option('--layout')} n3d{'' if ratio > _N3D_LIKE else ' or fuma'}."
    )
