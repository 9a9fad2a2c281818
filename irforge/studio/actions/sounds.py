"""Audio for the page to play, and its pictures."""

from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace

from irforge.audition import live
from irforge.audition.sources import open_source
from irforge.core import notices
from irforge.core.audio import Stream
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.sketching import sketching
from irforge.dsp.sources import SOURCES
from irforge.files.decoding import open_audio
from irforge.recipe.factory import names_recipe
from irforge.rendering.render import resources_for
from irforge.rendering.summary import summarise
from irforge.reports import pictures as drawn
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import thumbnail
from irforge.studio.drawing import ahead_of_drawings
from irforge.studio.messages import Binary, Request
from irforge.studio.readings import control_readings, decay_times
from irforge.studio.session import Session

__all__ = ["pictures", "preview", "render", "sound", "waveform"]

_REST_SECONDS = 1.5


def render(session: Session, request: Request) -> Binary:
    with notices.holding_warnings() as warnings, sketching(request.sketch) as sketch:
        ir = session.renderer.render_newest(session.text(request), request.touched, warnings.append)
    for warning in warnings:
        notices.warn(warning)
    return session.sounding(ir, is_rough=sketch.is_rough)


def pictures(session: Session, request: Request) -> Table:
    if (ir := session.sounded(request.name)) is None:
        return {"pictures": None}
    if request.sketch:
        return {"pictures": drawn.quick_pictures(ir)}
    found = drawn.pictures(ir if request.portrait else replace(ir, trajectory=None))
    own = control_readings(ir, dict(found["octaves"]))
    found |= {"decay_seconds": own["decay_seconds"], "readings": own, "undrawn_octaves": None}
    with suppress(IrforgeError), notices.holding_warnings():  # The recipe may have moved on.
        if request.text and (undrawn := ahead_of_drawings(session.text(request))):
            before = session.renderer.render(undrawn)
            times = decay_times(before)
            found["readings"] = control_readings(before, times) | {"width": own["width"]}
            found["undrawn_octaves"] = list(times.items())
    return {"pictures": found}


def preview(session: Session, request: Request) -> Binary:
    """A sound to try, with a small picture. It does not take the place of the one in hand."""
    ir = session.render(request)
    facts, data = live.packed_ir(ir)
    image = data_url("image/png", thumbnail(ir))
    return Binary(facts | {"image": image, "decay_seconds": summarise(ir).decay_seconds}, data)


def sound(session: Session, request: Request) -> Binary:
    name, built_in = request.name, request.name in SOURCES
    with open_source(name) if built_in else open_audio(session.workspace.own(name)) as stream:
        return Binary(*live.packed_loop(stream, rest_seconds=_REST_SECONDS * built_in))


def waveform(session: Session, request: Request) -> Table:
    """The peaks of the sound that a sample recipe reads: a path in it, or a built-in one."""
    with _opened(session, request) as stream:
        return drawn.waveform(stream)


def _opened(session: Session, request: Request) -> AbstractContextManager[Stream]:
    if request.name in SOURCES:
        return open_source(request.name)
    folder, allowed = session.text(request).folder, session.workspace.allows
    resources = resources_for(folder, trust=session.trust, allowed=allowed)
    if names_recipe(file := resources.locate(request.name)):
        return nullcontext(resources.ir(request.name, None))
    return open_audio(file)
