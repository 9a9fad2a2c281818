"""Several microphones as the channels of one IR."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from irforge.core.audio import IR, Audio
from irforge.core.channel_files import FUMA, arrange, routing_named
from irforge.core.channels import FUMA_ORDER, channels_named
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Routing
from irforge.core.names import fold
from irforge.core.options import option
from irforge.dsp.spatial.ambisonics import from_convention
from irforge.dsp.temporal.cutting import stack_channels


@dataclass(frozen=True)
class MicrophoneArray:
    routing: Routing
    is_fuma: bool = False

    @classmethod
    def named(cls, layout: str) -> "MicrophoneArray":
        routing = routing_named(str(layout))
        assert routing
        return cls(routing, fold(layout) == fold(FUMA))

    @property
    def name(self) -> str:
        return FUMA if self.is_fuma else self.routing.layout

    def check_count(self, microphones: int) -> None:
        """An LFE may be left out."""
        if microphones not in (self.routing.channels, len(self.routing.sounding)):
            order = FUMA_ORDER[:4] if self.is_fuma else self.routing.channel_names
            raise IrforgeError(
                f"{self.name} takes a microphone for each of {' '.join(order)}, and there "
                f"{'is' if microphones == 1 else 'are'} {microphones}. Change {option('--as')}."
            )

    def as_one_take(self, names: Sequence[str], tracks: Sequence[Audio]) -> Audio:
        """From a recorder's mono files, in the order that their names say, if they do."""
        self.check_count(len(tracks))
        if len({each.sample_rate for each in tracks}) > 1:
            raise IrforgeError("The tracks differ in rate, so are not one take. Export them alike.")
        if len(set(names)) == len(names):
            by_name = dict(zip(names, tracks, strict=True))
            tracks = [by_name[name] for name in arrange(names, self.name)[0]]
            if self.is_fuma and any(channels_named([Path(name).stem for name in names])):
                tracks = [tracks[self.routing.outputs.index(name)] for name in FUMA_ORDER[:4]]
        return tracks[0].with_samples(stack_channels([each.samples for each in tracks]))

    def ir_of(self, microphones: Audio) -> IR:
        samples = microphones.samples
        if len(samples) < self.routing.channels:
            rows = dict(zip(self.routing.sounding, samples, strict=True))
            silence = 0 * samples[0]
            samples = stack_channels(
                [rows.get(channel, silence)[None] for channel in range(self.routing.channels)]
            )
        if self.is_fuma:
            samples = from_convention(samples, "fuma")
        return IR(samples, microphones.sample_rate, routing=self.routing)
