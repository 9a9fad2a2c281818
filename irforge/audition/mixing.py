"""What is heard: the IR at unity loudness, at the audio's rate, mixed with the dry sound."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import IR, PathLike
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.decay.character import Judge
from irforge.dsp.levels import gain_to_db
from irforge.dsp.spatial.heads import Head, ModelHead
from irforge.dsp.spectral.filters import block_dc, without_offset
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.files.paths import user_path
from irforge.files.sofa import read_sofa

_REVERB_MIX = 0.3
# A noise tail's gain at 0 Hz is a matter of chance, but seldom this far above its loudness.
_MOST_DC_GAIN_DB = 18.0


def player_for(
    ir: IR,
    mix: float | None = None,
    *,
    downmix: bool = False,
    head: Head | None = None,
    trust: bool = False,
    allowed: Callable[[Path], bool] = lambda _: True,
) -> Convolver:
    """The IR with the playback that it carries. `trust` and `allowed` are as for a render."""
    convolver = listening_convolver(ir, mix, downmix=downmix)
    if not (head or has_playback(ir)):
        return convolver
    # Slow to import, and a plain IR file needs none of it.
    from irforge.audition.player import Player, warn_of_idle_playback
    from irforge.recipe.playing import folder_of, playback_of
    from irforge.rendering.render import resources_for

    playback = playback_of(ir)
    warn_of_idle_playback(convolver.ir, playback, convolver.mix)
    if not (head or playback.in_use):
        return convolver
    resources = resources_for(folder_of(ir), trust=trust, allowed=allowed)
    return Player(**vars(convolver), playback=playback, resources=resources, head=head)


def own_mix(ir: IR) -> float | None:
    """That of its recipe's playback."""
    if not has_playback(ir):
        return None
    from irforge.recipe.playing import playback_of

    return playback_of(ir).settings.mix


def has_playback(ir: IR) -> bool:
    return bool(ir.stored_playback and ir.stored_playback.tables.get("playback"))


def listening_convolver(ir: IR, mix: float | None = None, *, downmix: bool = False) -> Convolver:
    """The IR made safe and brought to unity loudness, by a gain that no audio has a say in."""
    if mix is not None and not 0 <= mix <= 1:
        raise IrforgeError(f"--mix is {mix:g}, and takes 0 (dry) to 1 (wet). Write 30% as 0.3.")
    loudness = loudness_gain(ir)
    if not loudness:
        raise IrforgeError("The IR passes nothing that can be heard. Choose another.")
    dc_db = gain_to_db(np.abs(ir.samples.sum(axis=1)).max() / loudness)
    if dc_db > _MOST_DC_GAIN_DB:
        notices.warn(f"The IR has a DC offset, a gain of {dc_db:.0f} dB at 0 Hz. It was removed.")
        centred = without_offset(ir.samples, ir.sample_rate)
        ir = ir.with_samples(block_dc(centred, ir.sample_rate)[:, : ir.frames])
        loudness = loudness_gain(ir)
    if mix is None and (mix := own_mix(ir)) is None:
        mix = usual_mix(Judge(ir))
    is_room = bool(ir.routing.order) and not Judge(ir).is_brief
    return Convolver(ir, mix, 1 / (loudness or 1), downmix, is_room)


def usual_mix(judge: Judge) -> float:
    """All wet for a cabinet or an EQ, which the dry sound would only comb-filter."""
    return 1.0 if judge.is_eq else _REVERB_MIX


def choose_mix(ir: IR, given: float | None) -> float:
    """The mix for an audition, with a word if the IR is none, or if its kind leaves that open."""
    judge = Judge(ir)
    judge.warn_if_no_ir("The IR")
    if given is not None or (given := own_mix(ir)) is not None:
        return given
    if judge.is_eq and judge.doubt:
        notices.warn(
            f"The IR was taken for an EQ or a cabinet and is played all wet, but {judge.doubt}. "
            f"If so, add --mix {_REVERB_MIX}."
        )
    elif not judge.is_brief and judge.has_own_dry_sound:
        notices.warn(
            f"{judge.direct_share:.0%} of the IR is its own direct sound, and the mix of "
            f"{_REVERB_MIX} adds the dry sound to that. If it is a headphone virtualiser, or to "
            "hear the room as it was recorded, add --mix 1."
        )
    return usual_mix(judge)


def choose_head(ir: IR, *, downmix: bool, headphones: bool, hrtf: PathLike | None) -> Head | None:
    """The head that the monitor needs, with a word if the monitor has nothing to do."""
    if downmix and (headphones or hrtf):
        raise IrforgeError(
            f"{option('--downmix')} and {option('--headphones')} are two ways to stereo. Keep one."
        )
    if downmix and not ir.routing.is_immersive:
        notices.warn(f"{option('--downmix')} does nothing to an IR that is {ir.layout}.")
    if hrtf is not None:
        return read_sofa(user_path(hrtf))
    return ModelHead() if headphones else None
