"""Steps whose gain changes over both time and frequency."""

import itertools
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from irforge.chain.board import check_below_nyquist
from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting
from irforge.core.fields import Decibels, Hertz, Seconds, keyed_by_hertz
from irforge.core.parts import Context, Step
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.subbands import with_gains

_Time = Annotated[Seconds, Field(ge=0, le=limits.IR_SECONDS)]
_Gain = Annotated[Decibels, Field(ge=-200, le=60)]
_SOME = Field(min_length=1, max_length=1000)

# The two sections of a fourth-order Butterworth filter. Resonance raises the second.
_QS = (0.5412, 1.3066)
_MOST_RESONANCE = 8.0


def _is_in_order(times: list[float]) -> bool:
    return all(early <= late for early, late in itertools.pairwise(times))


class Relief(Step):
    """Draws the level over time and frequency, as on a spectrogram."""

    may_swell = True

    times_seconds: Annotated[tuple[_Time, ...], _SOME] = setting(
        (0.0, 1.0), help="When each gain holds. Straight lines join them; the first and last hold"
    )
    gains_db: Annotated[dict[Hertz, tuple[_Gain, ...]], _SOME, BeforeValidator(keyed_by_hertz)] = (
        setting(
            {}, help="For each frequency, a gain at each time: { 125 = [0, -6], 4000 = [0, -30] }"
        )
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not _is_in_order(list(self.times_seconds)):
            raise ValueError("has times_seconds out of order. List them from the earliest.")
        for hz, gains in self.gains_db.items():
            if len(gains) != len(self.times_seconds):
                raise ValueError(
                    f"has gains_db with {len(gains)} gains at {hz:g} Hz, and "
                    f"{len(self.times_seconds)} times_seconds. Give one gain for each time."
                )
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        if not self.gains_db:
            return ir
        # Three bands to an octave follow a table by octaves. A finer table gets more.
        closest = np.diff(np.log2(sorted(self.gains_db))).min(initial=1)
        return with_gains(
            ir,
            lambda hz, seconds: self.gains_over(np.array([hz]), seconds)[0],
            3 if closest > 0.6 else 6 if closest > 0.3 else 12,
        )

    def gains_over(self, hz: Samples, seconds: Samples) -> Samples:
        """In dB, as `(frequencies, times)`."""
        table = self.gains_db or {1e3: (0,) * len(self.times_seconds)}
        known = sorted(table)
        columns = np.transpose([table[each] for each in known])
        rows = np.transpose([np.interp(np.log(hz), np.log(known), each) for each in columns])
        return np.array([np.interp(seconds, self.times_seconds, row) for row in rows])


class FilterEnvelope(Step):
    """A filter that moves along the IR: a tail that closes, opens or sweeps."""

    mode: Literal["lowpass", "highpass", "bandpass"] = setting(
        "lowpass", help="24 dB an octave; the band-pass has 12 on each side"
    )
    points: Annotated[tuple[tuple[_Time, Hertz], ...], _SOME] = setting(
        ((0.0, 16_000.0), (2.0, 2000.0)),
        help="[seconds, Hz] pairs, joined by even glides in pitch; the first and last hold",
    )
    resonance: float = setting(0.0, within=(0, 1), help="A peak at the cutoff, of up to 15 dB")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not _is_in_order([seconds for seconds, _ in self.points]):
            raise ValueError("needs points as [seconds, Hz] pairs, in order of time.")
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        check_below_nyquist("The lowest point", min(hz for _, hz in self.points), ir.sample_rate)
        return with_gains(
            ir, lambda hz, seconds: self.gains_over(np.array([hz]), seconds)[0], per_octave=12
        )

    def gains_over(self, hz: Samples, seconds: Samples) -> Samples:
        """In dB, as `(frequencies, times)`."""
        times, cutoffs = zip(*self.points, strict=True)
        ratio = hz[:, None] / np.exp(np.interp(seconds, times, np.log(cutoffs)))
        return power_to_db(self._power_gain(ratio))

    def _power_gain(self, ratio: Samples) -> Samples:
        """`ratio` is the frequency over the cutoff."""
        sharpening = _MOST_RESONANCE**self.resonance
        if self.mode == "bandpass":
            detuning = (ratio - 1 / ratio) * np.sqrt(sharpening)
            band: Samples = 1 / (1 + detuning**2) ** 2
            return band
        squares = ratio**2 if self.mode == "lowpass" else ratio**-2
        gentle, sharp = (
            1 / ((1 - squares) ** 2 + squares / q**2) for q in (_QS[0], _QS[1] * sharpening)
        )
        gains: Samples = gentle * sharp
        return gains
