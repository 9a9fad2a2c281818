"""A sound made ready for a deck in another process, so that the deck has nothing slow to do."""

import hashlib
from bisect import bisect
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from irforge.analysis.spectrogram import Spectrogram, spectrogram
from irforge.audition.live import RATE
from irforge.audition.mixing import listening_convolver
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, Routing
from irforge.core.parts import Resources
from irforge.dsp.levels import power_to_db
from irforge.dsp.spatial.heads import ModelHead
from irforge.playback.motion import TAKES
from irforge.playback.settings import Playback
from irforge.playback.space import Space
from irforge.recipe.playing import playback_of

BLOCK = 1024
ROWS, COLUMNS = 160, 480
# Each block reads all of the kernels, twice under a hand. So past each of these counts of their
# samples the blocks are twice as large, which halves the work and adds latency.
_SAMPLES_FOR_BLOCKS = (800_000, 2_400_000, 6_000_000, 12_000_000)
_INAUDIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Sounding:
    """An IR that may be asked for."""

    ir: IR

    @cached_property
    def spectrogram(self) -> Spectrogram:
        """The one that is pictured, and on which a hand's gains are worked out."""
        return spectrogram(self.ir.samples, self.ir.sample_rate, rows=ROWS, columns=COLUMNS)


@dataclass(frozen=True)
class Order:
    """What a deck asks for.

    Attributes:
        sound: Its name, or None for no reverb.
        inputs: The loop's channels.
        headphones: Whether surround is heard through a head, and not as a downmix.
        needs_motion: Whether a hand has asked for motion, which the recipe may not have yet.
        is_full: Whether to wait for what is slow: the motion's takes, and the spectrogram.
        least_block: So that the block holds still under a hand.
        held: The keys of the spaces that the deck has, and whether each has its takes.
    """

    sound: str | None
    inputs: int
    headphones: bool
    needs_motion: bool
    is_full: bool
    least_block: int = field(default=BLOCK, compare=False)
    held: dict[str, bool] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Cue:
    """It has no `space` if the deck holds one with that `key`."""

    key: str
    space: Space | None
    has_takes: bool
    routing: Routing
    playback: Playback
    resources: Resources
    spectrogram: Spectrogram | None


def cue_for(sounding: Sounding | None, order: Order, resources: Resources) -> Cue:
    ir = sounding.ir if sounding else None
    playback = playback_of(ir) if ir else Playback()
    routing = ir.routing if ir else MONO
    moves = order.needs_motion or playback.settings.motion > 0
    head = ModelHead() if order.headphones and routing.is_immersive else None
    block = max(order.least_block, _block_for(ir, order.inputs, moves=moves) if ir else BLOCK)
    key = _key_of(ir, order.inputs, bool(head), block, playback.seed)
    pictured = _coarser(sounding.spectrogram) if sounding and order.is_full else None
    cue = Cue(key, None, order.held.get(key, False), routing, playback, resources, pictured)
    wants_takes = moves and order.is_full
    if key in order.held and (cue.has_takes or not wants_takes):
        return cue

    heard = listening_convolver(ir or IR(np.ones((1, 1)), RATE), mix=1)
    space = Space(
        heard.ir.with_samples(heard.ir.samples * (heard.gain if ir else _INAUDIBLE)),
        sample_rate=RATE,
        inputs=order.inputs,
        block=block,
        seed=playback.seed,
        is_room=heard.is_room,
        downmix=True,
        head=head,
    )
    try:
        return replace(
            cue, space=space.for_another_process(moving=wants_takes), has_takes=wants_takes
        )
    except IrforgeError as error:
        notices.warn(f"It plays with no motion. {error}")
        return replace(cue, space=space.for_another_process(moving=False), has_takes=False)


def _coarser(fine: Spectrogram) -> Spectrogram:
    """With a quarter of the rows, since a deck goes over them for each block."""
    power = fine.power.reshape(ROWS // 4, 4, -1).mean(axis=1)
    return replace(fine, db=power_to_db(power))


def _block_for(ir: IR, inputs: int, *, moves: bool) -> int:
    kernels = ir.channels * (inputs if ir.routing.is_immersive or ir.routing == MONO else 1)
    samples = kernels * ir.seconds * RATE * (2 + TAKES if moves else 1)
    return BLOCK << bisect(_SAMPLES_FOR_BLOCKS, samples)


def _key_of(ir: IR | None, *settings: object) -> str:
    digest = hashlib.sha256(repr((ir and (ir.sample_rate, ir.routing), settings)).encode())
    if ir:
        digest.update(np.ascontiguousarray(ir.samples).data)
    return digest.hexdigest()
