"""Filters and EQ."""

from typing import Any, ClassVar, Literal

from irforge.chain.board import BoardStep, check_below_nyquist
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.declaration import setting
from irforge.core.parts import Context, Step
from irforge.dsp.spectral.filters import butterworth
from irforge.dsp.temporal.extent import without_added_silence
from irforge.runtime.native import load_pedalboard


def _frequency(default: float, help: str) -> Any:
    return setting(default, within=(10, 40_000), log=True, help=help)


class _PassFilter(Step):
    # At 6 dB an octave this is pedalboard's filter. Stacking that for more would move the cutoff.
    qualities: ClassVar = {"*": "tone"}
    kind: ClassVar[Literal["highpass", "lowpass"]]

    cutoff_frequency_hz: float
    slope_db_per_octave: Literal[6, 12, 18, 24, 30, 36, 42, 48] = setting(12, help="Steepness")

    def apply(self, ir: IR, context: Context) -> IR:
        hz, order = self.cutoff_frequency_hz, self.slope_db_per_octave // 6
        check_below_nyquist("cutoff_frequency_hz", hz, ir.sample_rate)
        samples = butterworth(ir.samples, ir.sample_rate, kind=self.kind, cutoff_hz=hz, order=order)
        return ir.with_samples(without_added_silence(samples, ir.frames))


class HighpassFilter(_PassFilter):
    """Takes out the lows, to keep a reverb from muddying a mix."""

    on_audio = "Takes out the lows."
    kind = "highpass"
    cutoff_frequency_hz: float = _frequency(100.0, "Where it is 3 dB down")


class LowpassFilter(_PassFilter):
    """Takes out the highs, for a darker or more distant sound."""

    on_audio = "Takes out the highs."
    kind = "lowpass"
    cutoff_frequency_hz: float = _frequency(8000.0, "Where it is 3 dB down")


class _Equaliser(BoardStep):
    qualities: ClassVar = {"*": "tone"}

    cutoff_frequency_hz: float = _frequency(440.0, "Centre of the bell, or middle of the slope")
    gain_db: float = setting(0.0, within=(-48, 48), help="Boost or cut")
    q: float = setting(0.5**0.5, within=(0.1, 100), log=True, help="Higher is narrower")


class PeakFilter(_Equaliser):
    """Boosts or cuts a bell around one frequency."""

    on_audio = "Boosts or cuts a bell."


class LowShelfFilter(_Equaliser):
    """Boosts or cuts everything below a frequency."""

    on_audio = "Boosts or cuts the lows."


class HighShelfFilter(_Equaliser):
    """Boosts or cuts everything above a frequency."""

    on_audio = "Boosts or cuts the highs."


class LadderFilter(BoardStep):
    """A resonant, gently saturating synthesiser filter."""

    on_audio = "A resonant filter, which saturates on loud audio."
    linear = False

    mode: Literal["LPF12", "HPF12", "BPF12", "LPF24", "HPF24", "BPF24"] = setting(
        "LPF12", help="Low-, high- or band-pass, at 12 or 24 dB an octave"
    )
    cutoff_hz: float = _frequency(2000.0, "Corner frequency")
    resonance: float = setting(0.0, within=(0, 1), help="Emphasis at the corner; it rings near 1")
    drive: float = setting(1.0, within=(1, 100), log=True, help="Saturation")

    def apply(self, ir: IR, context: Context) -> IR:
        if ir.routing.order and self.drive > 1:
            notices.warn(
                "In ambisonics the ladder filter does not saturate, or directions would bend."
            )
        return super().apply(ir, context)

    def arguments(self) -> dict[str, Any]:
        pedalboard = load_pedalboard()
        return super().arguments() | {"mode": getattr(pedalboard.LadderFilter.Mode, self.mode)}
