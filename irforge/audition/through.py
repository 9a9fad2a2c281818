"""`play_through`."""

from collections.abc import Mapping, Sequence
from typing import Any

from irforge.audition.mixing import choose_head, choose_mix, player_for
from irforge.core.audio import IR, Audio, PathLike, checked_ir
from irforge.core.document import EFFECT_SECTIONS, insert_lists
from irforge.core.errors import IrforgeError
from irforge.playback.settings import PlaybackSettings
from irforge.recipe.inserts import typed_inserts
from irforge.recipe.keys import setting_named
from irforge.recipe.model import tidy_tables
from irforge.recipe.playing import with_playback
from irforge.recipe.syntax import from_python


def play_through(
    audio: Audio,
    ir: IR,
    *,
    mix: float | None = None,
    before: Sequence[Mapping[str, Any]] = (),
    after: Sequence[Mapping[str, Any]] = (),
    downmix: bool = False,
    headphones: bool = False,
    hrtf: PathLike | None = None,
    seed: int | None = None,
    tempo_bpm: float | None = None,
    trust: bool = False,
    **settings: float | bool | str | None,
) -> Audio:
    """Play audio through an IR as `irforge audition` does: mixed, and with its playback.

    An IR from a recipe, or from a WAV that carries one, brings that recipe's `[playback]`.

    Args:
        audio: The dry sound, as for `convolve`.
        ir: At any rate. It is brought to unity loudness.
        mix: From 0 (dry) to 1 (wet). By default the IR's own, or else 0.3, or 1 for an EQ.
        before: Effects on what goes into the IR, each as a dict with the keys of a recipe's table.
            They follow the IR's own.
        after: The same, on what comes out of it.
        downmix: Whether to fold surround or ambisonics to stereo.
        headphones: Whether to render surround or ambisonics for two ears.
        hrtf: A SOFA file of the head to do that with. By default it is a model of one.
        seed: Picks the motion and the shimmer's phases. By default the recipe's.
        tempo_bpm: The tempo, for times that are given in beats. By default the recipe's.
        trust: Whether an effect may load a plugin from outside the system's plugin folders.
        **settings: In place of the IR's own: `motion` and `shimmer` (0 to 1), `motion_hz`,
            `shimmer_semitones`, `duck_db` (under 0), `duck_release_ms`, and `preverb`, which
            delays the dry sound by `(ir.samples**2).sum(0).argmax() / ir.sample_rate` seconds.

    Returns:
        Audio at the same rate with all of the tail: N + M - 1 frames, and more while an effect
        rings on. It may pass full scale.

    Raises:
        IrforgeError: A setting or an effect is not valid, or the audio has too many channels.

    >>> piano, hall = read_audio("piano.wav"), render("liquid-hall")
    >>> play_through(piano, hall, mix=0.4, motion=0.5, before=[{"type": "distortion"}]).channels
    2
    """
    if not (isinstance(audio, Audio) and isinstance(ir, IR)):
        raise IrforgeError(
            "play_through takes an Audio and then an IR. See read_audio and read_ir."
        )
    for given in (before, after):
        if not (isinstance(given, Sequence) and all(isinstance(each, Mapping) for each in given)):
            raise IrforgeError(
                'Effects are a list of dicts, as in [{"type": "chorus", "mix": 0.3}].'
            )
    own = {setting_named(key, PlaybackSettings) or key: each for key, each in settings.items()}
    keys = {f"playback.{name}": each for name, each in (own | {"mix": mix}).items()}
    overrides = from_python(keys | {"seed": seed, "tempo_bpm": tempo_bpm})
    lists = insert_lists(tidy_tables(from_python({"playback": {"before": before, "after": after}})))
    effects = {section: typed_inserts(lists[section], section) for section in EFFECT_SECTIONS}
    ir = with_playback(checked_ir(ir), overrides, effects)
    head = choose_head(ir, downmix=downmix, headphones=headphones, hrtf=hrtf)
    player = player_for(ir, choose_mix(ir, None), downmix=downmix, head=head, trust=trust)
    return player.process(audio)
