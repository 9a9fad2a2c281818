"""A convolver with playback around it, which runs on the engine."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import DTypeLike

from irforge.chain.board import LinkedStep
from irforge.chain.filters import LadderFilter
from irforge.convolution import Convolver, as_ambix
from irforge.core import notices
from irforge.core.audio import IR, Samples, Stream
from irforge.core.errors import IrforgeError
from irforge.core.layouts import AMBISONICS, Routing
from irforge.core.options import option
from irforge.core.parts import Resources
from irforge.dsp.spatial.binaural import speaker_directions
from irforge.dsp.spatial.heads import Head
from irforge.files.decoding import AudioFile
from irforge.playback.engine import Engine
from irforge.playback.motion import Tail
from irforge.playback.ringing import play_out
from irforge.playback.settings import Codec, Playback, effect_name
from irforge.playback.space import Space, peak_seconds
from irforge.runtime.threads import prefetch

_PARTITIONS = 12  # More cost more multiplications, and fewer need FFTs that leave the cache.
_BLOCKS = (1 << 13, 1 << 16)
_LEAST_TAIL = 0.01  # Of an IR's energy, for motion to be heard.
_LEAST_SWELL_SECONDS = 0.05
_MOST_GAP_DEGREES = 20.0


@dataclass(frozen=True, kw_only=True)
class Player(Convolver):
    """With a `head`, surround and ambisonics are rendered for its ears."""

    playback: Playback
    resources: Resources
    head: Head | None = None
    # The files of a batch mostly have one format, and a moving IR takes a while to prepare.
    _spaces: dict[tuple[object, ...], Space] = field(default_factory=dict, init=False)

    @property
    def routing(self) -> Routing | None:
        return None if self.head else super().routing

    @property
    def in_use(self) -> list[str]:
        return self.playback.in_use

    @property
    def delay_seconds(self) -> float:
        return peak_seconds(self.ir) * self.playback.settings.preverb

    def channels(self, audio: Stream) -> int:
        return self._space(audio).outputs

    def frames(self, audio: Stream) -> int:
        """An effect's tail may add to this."""
        return audio.frames + self._space(audio).tail_frames

    def blocks(
        self, audio: Stream, dtype: DTypeLike = np.float32
    ) -> Generator[Samples, None, None]:
        space, settings = self._space(audio), self.playback.settings
        playback = replace(self.playback, settings=settings.model_copy(update={"mix": self.mix}))
        if (self._speakers(audio) or self.ir.routing).order:
            audio = as_ambix(audio)
        with (
            closing(Engine(space, playback, self.resources)) as engine,
            prefetch(play_out(engine, audio, space, playback)) as ready,
        ):
            for block in ready:
                yield block.astype(dtype)

    def _space(self, audio: Stream) -> Space:
        speakers = self._speakers(audio)
        if (key := (audio.sample_rate, audio.channels, speakers)) not in self._spaces:
            partition = self.ir.seconds * audio.sample_rate / _PARTITIONS
            self._warn_of_the_head(speakers)
            self._spaces.clear()
            self._spaces[key] = Space(
                self.ir.with_samples(self.ir.samples * self.gain),
                sample_rate=audio.sample_rate,
                inputs=audio.channels,
                block=int(np.clip(1 << int(partition).bit_length(), *_BLOCKS)),
                seed=self.playback.seed,
                is_room=self.is_room,
                downmix=self._is_folded,
                head=self.head if speakers else None,
                speakers=speakers,
            )
        return self._spaces[key]

    def _speakers(self, audio: Stream) -> Routing | None:
        """The layout that the head listens to: the IR's, or under a mono IR the audio's."""
        if not self.head:
            return None
        return self.ir.routing if self.ir.routing.is_immersive else _layout_of(audio)

    def _warn_of_the_head(self, routing: Routing | None) -> None:
        if not self.head:
            return
        if routing is None:
            notices.warn(
                f"{option('--headphones')} does nothing here: neither the IR nor the audio is "
                f"surround or ambisonic. For a B-format IR, {option('--layout')} is ambisonic-1 "
                "or ambisonic-1-fuma."
            )
        elif (gap := self.head.gap_degrees(speaker_directions(routing))) > _MOST_GAP_DEGREES:
            notices.warn(
                f"The head was not measured in every direction of {routing.layout}. The nearest "
                f"are used, up to {gap:.0f} degrees off."
            )


def _layout_of(audio: Stream) -> Routing | None:
    if audio.channels <= 2:
        return None
    if isinstance(audio, AudioFile) and audio.is_fuma:
        return AMBISONICS[audio.channels]
    routing = audio.routing if isinstance(audio, AudioFile | IR) else None
    if routing and routing.is_immersive:
        return routing
    raise IrforgeError(
        f"The audio has {audio.channels} channels, and does not say where they are. For "
        "headphones, play it through an IR in its own layout."
    )


def warn_of_idle_playback(ir: IR, playback: Playback, mix: float) -> None:
    """Name what is set and cannot be heard, or cannot work as it would on other IRs."""
    settings = playback.settings
    for warning in playback.idle():
        notices.warn(warning)
    if not mix and (unheard := [name for name in playback.in_use if name != "preverb"]):
        notices.warn(f"At a mix of 0 only the dry sound is heard, and not {', '.join(unheard)}.")
    if settings.motion and Tail.of(ir).share < _LEAST_TAIL:
        notices.warn("motion changes next to nothing: it moves a tail, and this IR has none.")
    if settings.preverb and peak_seconds(ir) < _LEAST_SWELL_SECONDS:
        notices.warn(
            "preverb changes next to nothing: this IR peaks at its start. Add a reverse step."
        )
    for effect in playback.after if ir.routing.order else ():
        if isinstance(effect, LinkedStep | LadderFilter | Codec) and not effect.bypass:
            notices.warn(
                f"{effect_name(effect)} acts on each channel of ambisonics alone, which bends "
                "directions. Put it before the IR."
            )
