"""What a recipe says of its playback: some settings, and two lists of effects."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import model_validator

from irforge.chain import STEPS
from irforge.core.declaration import Declaration, setting
from irforge.core.document import Table
from irforge.core.parts import Insert

GSM_RATE = 8000
MP3_RATES = (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000)

# Settings that only say how another one works.
_SERVES = {"motion_hz": "motion", "duck_release_ms": "duck_db", "shimmer_semitones": "shimmer"}


class PlaybackSettings(Declaration):
    """What happens to audio as it plays through the IR."""

    mix: float | None = setting(
        None, within=(0, 1), help="This sound's own mix, from dry to wet (0.3, or 1 for an EQ)"
    )
    motion: float = setting(
        0.0, within=(0, 1), help="How far the tail drifts among other takes of the same space"
    )
    motion_hz: float = setting(0.4, within=(0.02, 5), log=True, help="How fast it drifts")
    duck_db: float = setting(
        0.0, within=(-60, 0), help="How far the reverb steps back while the dry sound is loud"
    )
    duck_release_ms: float = setting(
        250.0, within=(20, 5000), log=True, help="How long it takes to come back"
    )
    shimmer: float = setting(0.0, within=(0, 1), help="How much of the tail climbs")
    shimmer_semitones: float = setting(
        12.0, within=(-24, 24), help="Each step of the climb; under 0 it sinks"
    )
    preverb: bool = setting(
        False, help="The dry sound waits for the IR's peak, so that a swell leads into it"
    )

    def table(self) -> Table:
        """Only what was given, so that a setting which does nothing can be pointed out."""
        return {key: each for key, each in super().table().items() if key in self.model_fields_set}


PLAYBACK_KEYS = (*PlaybackSettings.settings(), "before", "after")


class Codec(Insert):
    """A telephone's or a stream's data reduction, or a cheap converter. For playback only."""

    on_audio = "A mobile's codec, an MP3, or a cheap converter."

    kind: Literal["none", "gsm", "mp3"] = setting(
        "none", help="gsm is a mobile's, at 8 kHz. With none it is a converter, which aliases"
    )
    sample_rate: int | None = setting(
        None, within=(1000, 48_000), log=True, help="Of the converter, or of the MP3"
    )
    vbr_quality: float | None = setting(
        None, within=(0, 9.9), help="For mp3: 0 is clean, and 9.9 gargles (8)"
    )

    @model_validator(mode="after")
    def _is_one_that_exists(self) -> Self:
        if self.kind == "none" and not self.sample_rate:
            raise ValueError('needs kind = "gsm", kind = "mp3", or a sample_rate.')
        if self.vbr_quality is not None and self.kind != "mp3":
            raise ValueError('has vbr_quality, which needs kind = "mp3".')
        rates = {"gsm": (GSM_RATE,), "mp3": MP3_RATES}.get(self.kind)
        if rates and self.sample_rate not in (None, *rates):
            raise ValueError(
                f"has sample_rate = {self.sample_rate}, at which {self.kind} cannot run. "
                f"Set that to {' or '.join(map(str, rates))}."
            )
        return self


EFFECTS: dict[str, type[Insert]] = {
    **{name: step for name, step in STEPS.items() if step.on_audio},
    "codec": Codec,
}


def why_no_effect(step: str) -> str:
    """The reason that a step of the chain cannot run on audio."""
    if step in ("size", "time_stretch"):
        return "It would change the audio's length, and the wet sound would drift off the dry"
    if step in ("convolve", "layer", "predelay", "tone", "width"):
        return "It does the same to every note, which the IR can hold"
    return "It shapes a whole IR from its start to its end, and audio that is playing has neither"


@dataclass(frozen=True)
class Playback:
    """A recipe's [playback], with the seed of its motion and its shimmer."""

    settings: PlaybackSettings = field(default_factory=PlaybackSettings)
    before: tuple[Insert, ...] = ()
    after: tuple[Insert, ...] = ()
    seed: int = 0

    @property
    def effects(self) -> list[Insert]:
        """Those that run."""
        return [each for each in (*self.before, *self.after) if not each.bypass]

    @property
    def in_use(self) -> list[str]:
        """The names of what it adds to a plain convolution and its mix."""
        settings = ("motion", "duck_db", "shimmer", "preverb")
        names = [name for name in settings if getattr(self.settings, name)]
        return list(dict.fromkeys([*names, *map(effect_name, self.effects)]))

    def idle(self) -> Iterator[str]:
        """A warning for each setting that serves one which was never set, and each idle effect."""
        given = self.settings.model_fields_set
        for name, served in _SERVES.items():
            if name in given and served not in given:
                yield f"{name} changes nothing without {served}."
        for effect in self.effects:
            for key in ("gain_db", "mix", "semitones"):
                if effect.table().get(key) == 0:
                    yield f"The effect {effect_name(effect)} changes nothing while its {key} is 0."

    @property
    def header_keys(self) -> list[str]:
        """Those at the top of the recipe that it depends on."""
        is_random = self.settings.motion or self.settings.shimmer
        keys = [key for effect in self.effects for key in effect.table()]
        return ["seed"] * bool(is_random) + ["tempo_bpm"] * any("_beats" in key for key in keys)


def effect_name(effect: Insert) -> str:
    return next(name for name, kind in EFFECTS.items() if type(effect) is kind)
