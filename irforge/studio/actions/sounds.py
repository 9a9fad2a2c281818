"""IRs for the page to play, and their pictures. None of this changes the work."""

from contextlib import AbstractContextManager, nullcontext, suppress

from pydantic import Field

from irforge.analysis.analysis import DecayMeter, analyze
from irforge.audition import live
from irforge.audition.cues import Sounding
from irforge.audition.mixing import own_mix, usual_mix
from irforge.audition.player import warn_of_idle_playback
from irforge.core import notices
from irforge.core.audio import IR, Stream
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.decay.character import Judge
from irforge.dsp.sources import SOURCES
from irforge.files.decoding import open_audio
from irforge.recipe.factory import names_recipe
from irforge.recipe.playing import playback_of
from irforge.rendering.readings import knob_positions
from irforge.rendering.render import resources_for
from irforge.reports import pictures as drawn
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import thumbnail
from irforge.studio.changes import read_values
from irforge.studio.drawing import ahead_of_drawings, with_values, without_length
from irforge.studio.messages import Binary, Request, Sound
from irforge.studio.session import Session
from irforge.studio.sounds_kept import Shelf
from irforge.studio.stream.wishes import MaybeHand, MaybeShape

__all__ = ["pictures", "preview", "render", "samples", "waveform"]


class Render(Sound):
    tab: str = ""  # Whose earlier render it takes the place of.
    touched: tuple[str, ...] = ()  # The keys of the last change, to be told if they do nothing.
    sketch: bool = False  # Whether a rough sound will do, since another is coming.
    values: Table = Field(default_factory=dict)  # As `set_values` is about to set them.


def render(session: Session, request: Render) -> Table:
    """Its `name` is how it is asked for. A sketch has no `mix`, which is slow to choose."""
    text = session.text(request)
    if request.values:
        with notices.holding_warnings():  # The edit says them.
            text = with_values(text, read_values(request.values, {}))
    ir, is_rough = session.renderer.render_newest(
        text, request.touched, request.tab, may_sketch=request.sketch
    )
    mix = None if request.sketch and own_mix(ir) is None else _mix_for(ir)
    return keep(session, "render", ir) | {"is_rough": is_rough, "mix": mix}


def _mix_for(ir: IR) -> float:
    mix = usual_mix(Judge(ir)) if (own := own_mix(ir)) is None else own
    warn_of_idle_playback(ir, playback_of(ir), mix)
    return mix


def keep(session: Session, shelf: Shelf, ir: IR) -> Table:
    return {
        "name": session.sounds.put(shelf, ir),
        "is_immersive": ir.routing.is_immersive,
        "playback": playback_in_words(ir),
    }


def playback_in_words(ir: IR) -> list[str]:
    """What it has in use, as the page names that."""
    labels = {"duck_db": "duck", "preverb": "pre-verb"}
    return [labels.get(name, name.replace("_", " ")) for name in playback_of(ir).in_use]


class Named(Request):
    name: str  # As `render` gave it.


def samples(session: Session, request: Named) -> Binary:
    """For the page's own convolver, which plays a live input."""
    return Binary(*live.packed_ir(session.sounds.need(request.name).ir))


class Pictures(Sound):
    name: str  # As `render` gave it.
    sketch: bool = False
    portrait: bool = True  # It is large, and changes only with the generator.
    rendered: MaybeShape = None  # With these two, a sketch is of what the hand makes of it.
    hand: MaybeHand = None


def pictures(session: Session, request: Pictures) -> Table:
    if (sounding := session.sounds.get(request.name)) is None:
        return {"pictures": None}
    if request.sketch:
        return {"pictures": drawn.quick_pictures(sounding, request.rendered, request.hand)}
    found = pictures_of(sounding, portrait=request.portrait)
    with suppress(IrforgeError), notices.holding_warnings():  # The recipe may have moved on.
        if request.text and (undrawn := ahead_of_drawings(session.text(request))):
            before = session.renderer.render(undrawn)
            measured = analyze(before)
            after = {name: found["readings"][name] for name in ("width", "length_seconds")}
            found["readings"] = knob_positions(before, measured) | after
            found["undrawn_octaves"] = [(band.hz, band.t30_seconds) for band in measured.bands]
        elif request.text and (uncut := without_length(session.text(request))):
            whole = session.renderer.render(uncut)  # A tail that is cut has no decay to read.
            readings = knob_positions(whole, analyze(whole))
            found["readings"] |= {name: each for name, each in readings.items() if "decay" in name}
    return {"pictures": found}


def pictures_of(sounding: Sounding, *, portrait: bool) -> Table:
    with notices.holding_warnings():  # What it is has been said when it was opened.
        measured = analyze(sounding.ir)
    found = drawn.pictures(sounding, measured, with_portrait=portrait)
    return found | {"readings": knob_positions(sounding.ir, measured), "undrawn_octaves": None}


def preview(session: Session, request: Sound) -> Table:
    """A sound to try, with a small picture. It does not take the place of the one in hand."""
    ir = session.render(request)
    return keep(session, "preview", ir) | {
        "image": data_url("image/png", thumbnail(ir)),
        "seconds": ir.seconds,
        "decay_seconds": DecayMeter(ir).mid_t30_seconds(),
    }


class Waveform(Sound):
    name: str  # A path in that recipe, or a built-in sound.


def waveform(session: Session, request: Waveform) -> Table:
    """The peaks of the sound that a sample recipe reads."""
    with _open_sample(session, request) as stream:
        return drawn.waveform(stream)


def _open_sample(session: Session, request: Waveform) -> AbstractContextManager[Stream]:
    if request.name in SOURCES:
        return session.open_audio(request.name)
    folder, allowed = session.text(request).folder, session.workspace.allows
    resources = resources_for(folder, trust=session.trust, allowed=allowed)
    if names_recipe(file := resources.locate(request.name)):
        return nullcontext(resources.ir(request.name, None))
    return open_audio(file)
