"""The one judge of what a sound is, from its samples alone.

It hears the sound without its DC, rumble and ultrasound, or the silence around it. Most of its
questions are asked of the Schroeder curve: how soon the energy to come is 3 dB down, and so on.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.options import way_out
from irforge.decay.fixed.fall import Fall, block_means, span_over_noise
from irforge.decay.fixed.regrowth import Regrowth
from irforge.decay.programme import Cues, find_cues
from irforge.dsp.levels import peak, pooled_power, power_to_db
from irforge.dsp.spectral.filters import butterworth, without_offset, without_rumble
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.extent import onset_frame

Character = Literal["reverb", "eq", "echoes", "gated", "rising", "noise", "programme"]

KINDS: dict[Character, str] = {
    "reverb": "a reverb",
    "eq": "an EQ or cabinet",
    "echoes": "a train of echoes",
    "gated": "gated",
    "rising": "a swell",
    "noise": "steady noise",
    "programme": "speech or music",
}
NO_DECAY: dict[Character, str] = {
    "reverb": "no decay stands out from its noise, or there is too little of one to follow",
    "eq": "it is over within 50 ms, like an EQ or a cabinet",
    "echoes": "it is separate echoes, which stop before they have died away",
    "gated": "it holds its level and then stops, like a gated reverb",
    "rising": "it rises, and does not decay",
    "noise": "it holds one level from start to end",
    "programme": "it is speech or music",
}

EQ_SECONDS = 0.05  # What is over by then is heard as colour, and not as a space.

_TOP_HZ = 18_000.0  # Above it, real IRs often hold a whine that outlasts their tail.
_BODY_HZ = 7000.0  # Every rate from 16 kHz up carries this much.
_DIRECT_SECONDS = 0.005
_CLICK_SECONDS = 0.01  # A loudspeaker rings for longer.
_SPILL_SECONDS = 0.2  # How long a cabinet's room may ring, 20 dB under the cabinet.
_SPILL_SHARE = 0.01  # Of the energy, further than 50 ms from the onset.
_SPIKE_SHARE = 0.9  # And within 5 ms of it.
_CLOSEST_ROOM_SHARE = 0.925  # Measured rooms have up to 0.92 of their energy in the direct sound.
_NO_TREBLE_DB = 15.0  # At 10 kHz, under the middle.
_SLAPBACK_SECONDS = (0.03, 0.18)  # From the first on, a copy of a sound is heard as its echo.
_FLAT_DB = 0.5  # Under what is heard as colour.
_MOSTLY_DIRECT = {False: 0.8, True: 0.4}  # Less in true stereo, which nearly all virtualisers are.
_LONGEST_GATE_SECONDS = 0.9  # Gated reverbs stop within a beat or two.
_STEADY_DB = (2, 8)  # How far room tone wanders: in a second, and at most.
_LEAST_ECHO_FALL_DB = 15.0  # From the loudest stretch to the last quarter. A decay has 26.
_SWELL_DB = 6.0  # From a bloom's first third to its crest. Less is a plateau.
_LEAST_FALL_SHARE = 0.25  # Of a bloom's rise. A quicker end is a release.
_DOUBTFUL = (0.25, 0.5)  # Chances of speech or music that are worth a word, but not a verdict.


class Judge:
    """What one sound is. Each answer is worked out when it is first asked for.

    `regrowth` gives the same IR's traced decay, for a caller who has that anyway. One who knows
    that the sound is no recording says so with `may_be_programme`.
    """

    def __init__(
        self,
        ir: IR,
        regrowth: Callable[[], Regrowth] | None = None,
        *,
        may_be_programme: bool = True,
    ) -> None:
        self._ir, self._rate, self._may_be_programme = ir, ir.sample_rate, may_be_programme
        self._find_regrowth = regrowth or (lambda: Regrowth(ir))
        sounding = np.flatnonzero(ir.samples.any(axis=0))
        self._first, stop = (int(sounding[0]), sounding[-1] + 1) if len(sounding) else (0, 1)
        # Without its offset or the silence after it, and with a peak of about 1.
        self.from_start = without_offset(ir.samples[:, :stop] / (peak(ir.samples) or 1), self._rate)
        self.centred = self.from_start[:, self._first :]

    @cached_property
    def character(self) -> Character:
        if self.is_brief:
            return "echoes" if self._is_slap else "eq"
        if self._is_steady and not (self._cues and self._cues.is_melodic and self._is_programme):
            return "noise"
        if self._is_programme:
            return "programme"
        if self._is_sparse:
            return "echoes"
        return "gated" if self._fall.ends_loud and self._is_cut else self._shape

    @cached_property
    def why_no_decay(self) -> str | None:
        """What it does instead of dying away. None if it has a decay to measure and to change."""
        character = self.character
        if self.is_brief and not self.rings_on:
            return "it is a lone echo" if character == "echoes" else NO_DECAY["eq"]
        if character in ("noise", "programme") or (character == "echoes" and self._is_rhythm):
            return NO_DECAY[character]
        return (
            None if self._shape == "reverb" and self._regrowth.has_decay else NO_DECAY[self._shape]
        )

    @property
    def is_eq(self) -> bool:
        """Whether it only colours a sound, as an EQ or a cabinet does, however late it comes."""
        return self.is_brief and not self._is_slap

    @cached_property
    def is_brief(self) -> bool:
        """Whether it is 35 dB down within 50 ms of its onset, or is a spike with a faint ring."""
        if self._span_seconds < EQ_SECONDS:
            return True
        ahead, behind = self._shares_beyond(EQ_SECONDS)
        if ahead + behind > _SPILL_SHARE or self.direct_share < _SPIKE_SHARE:
            return False
        if ahead > behind / 2:  # Only a linear-phase filter rings ahead as well.
            return True
        # A cabinet has a little of its room in it. A room from close by has treble too.
        is_no_room = self.direct_share > _CLOSEST_ROOM_SHARE or self._has_no_treble()
        return self._span_seconds < _SPILL_SECONDS and is_no_room

    @cached_property
    def onset(self) -> int:
        """The first frame within 20 dB of the peak, once DC and rumble are out."""
        return self._first + self._onset

    @cached_property
    def crest(self) -> int | None:
        """For a bloom, the frame at which its swell is over and its decay starts."""
        if not self._fall.lingers:
            return None
        block, levels = self._block, self._levels_db
        top = int(levels.argmax())
        crest = min(top * block + block // 2, self._fall.end - 1)
        after = Fall.of(self._power[crest:])
        swells = np.median(levels[: top // 3 + 1]) < levels[top] - _SWELL_DB
        lasts = after.end > max(_LEAST_FALL_SHARE * crest, _SPILL_SECONDS * self._rate)
        return self.onset + crest if swells and lasts and after.is_straight else None

    @property
    def direct_share(self) -> float:
        """The share of its energy that lies within 5 ms of its onset."""
        return 1 - sum(self._shares_beyond(_DIRECT_SECONDS))

    @property
    def has_own_dry_sound(self) -> bool:
        """Whether it is mostly a direct sound at its very start, as a headphone virtualiser is."""
        least = _MOSTLY_DIRECT[self._ir.routing.is_crossed]
        return self.onset < _SLAPBACK_SECONDS[0] * self._rate and self.direct_share > least

    @property
    def doubt(self) -> str | None:
        """What else it may be, if that was a close call."""
        if self.is_brief:
            return self._doubt_of_brief()
        if self._is_nearly_programme:
            return "it may be speech or music"
        if self.character == "programme" and self._cues and self._cues.chance < 1 - _DOUBTFUL[0]:
            return "it may be an IR with a restless tail"
        if self.character == "gated" and not self.why_no_decay:
            return "it may be a reverb that was cut short, which restore or decay would carry on"
        return None

    def warn_if_no_ir(self, name: str = "It") -> None:
        """Say so, and what to do, if it is speech, music or noise, or may be."""
        spectrum = way_out("`irforge render --from` makes", page="Spectrum makes")
        advice = (
            f"To hear it in a reverb, give it as the audio; {spectrum} a reverb of its spectrum."
        )
        if self.character == "programme":
            notices.warn(f"{name} sounds like speech or music, not an IR. {advice}")
        elif self.character == "noise":
            advice = " If it is a recorded sweep or noise, `irforge deconvolve` makes an IR of it."
            notices.warn(
                f"{name} holds one level from start to end, so it is probably no IR."
                + way_out(advice, page="")
            )
        elif not self.is_brief and self._is_nearly_programme:
            notices.warn(f"{name} was taken as an IR, but {self.doubt}. {advice}")

    def _doubt_of_brief(self) -> str | None:
        if self._is_slap:
            return None
        if self.rings_on:
            return "it may be a small, dry room with a close microphone"
        return "it starts late, so it may be a lone echo" if self._is_sudden_and_late else None

    @cached_property
    def _heard(self) -> Samples:
        return _below(_TOP_HZ, without_rumble(self.centred, self._rate), self._rate)

    @cached_property
    def _onset(self) -> int:
        return onset_frame(self._heard)

    @cached_property
    def _power(self) -> Samples:
        return pooled_power(self._heard[:, self._onset :])

    @cached_property
    def _body(self) -> Samples:
        """The power under 7 kHz, from the start. A click's share grows with the rate otherwise."""
        return pooled_power(_below(_BODY_HZ, self._heard, self._rate))

    @cached_property
    def _fall(self) -> Fall:
        return Fall.of(self._power)

    @cached_property
    def _regrowth(self) -> Regrowth:
        return self._find_regrowth()

    @cached_property
    def _cues(self) -> Cues | None:
        cues = find_cues(self._heard, self._rate) if self._may_be_programme else None
        # Over a very long tail, noise comes to look as restless as a phrase, by chance alone.
        return None if cues and not cues.is_melodic and self._only_fades else cues

    @property
    def _only_fades(self) -> bool:
        """Whether it dies away in a straight line, and its level never comes back up."""
        levels = self._levels_db[1:]  # The first may hold its attack.
        climb = (levels - np.minimum.accumulate(levels)).max(initial=0)
        return self._fall.is_straight and climb < _SWELL_DB / 2

    @cached_property
    def _block(self) -> int:
        return max(1, self._fall.end // 40)

    @cached_property
    def _levels_db(self) -> Samples:
        """In about 40 blocks, until it is 35 dB down."""
        return power_to_db(block_means(self._power[: self._fall.end], self._block))

    @property
    def _is_programme(self) -> bool:
        return self._cues is not None and self._cues.chance >= _DOUBTFUL[1]

    @property
    def _is_nearly_programme(self) -> bool:
        return self._cues is not None and _DOUBTFUL[0] < self._cues.chance < _DOUBTFUL[1]

    @cached_property
    def _span_seconds(self) -> float:
        """From the onset until it is 35 dB down, less any noise.

        The filter against rumble rings, and a cabinet's bass would then seem to last. So it is the
        shorter of that with the filter and without.
        """
        powers = self._power, pooled_power(self.centred[:, onset_frame(self.centred) :])
        return min(span_over_noise(power, self._rate) for power in powers) / self._rate

    @property
    def rings_on(self) -> bool:
        """Whether it lasts long enough for a decay to be measured, as a cabinet's room may."""
        return self._span_seconds >= EQ_SECONDS

    def _has_no_treble(self) -> bool:
        hz = np.array([1500, min(10_000, 0.4 * self._rate)])
        middle, top = smoothed_db(self._ir.with_samples(self.centred), hz, octaves=2 / 3)
        return bool(middle - top > _NO_TREBLE_DB)

    def _shares_beyond(self, seconds: float) -> tuple[float, float]:
        """Of the energy, ahead of and behind a stretch on both sides of the onset."""
        power, reach = self._body, round(seconds * self._rate)
        ahead, behind = power[: max(0, self._onset - reach)], power[self._onset + reach :]
        return float(ahead.sum() / (power.sum() or 1)), float(behind.sum() / (power.sum() or 1))

    @property
    def _is_sudden_and_late(self) -> bool:
        """With nothing ahead of it, as a recording or a linear-phase filter would have."""
        is_late = self.onset >= _SLAPBACK_SECONDS[0] * self._rate
        return is_late and self._shares_beyond(_DIRECT_SECONDS)[0] < 1e-7

    @cached_property
    def _is_slap(self) -> bool:
        """A late EQ has the shape of a lone echo. It is one if it is flat, or a slapback."""
        if not self._is_sudden_and_late:
            return False
        if self.onset < _SLAPBACK_SECONDS[1] * self._rate and self._span_seconds < _CLICK_SECONDS:
            return True
        hz = np.geomspace(60, min(12_000, 0.4 * self._rate), 24)
        centred = self._ir.with_samples(self.centred)
        return bool(np.ptp(smoothed_db(centred, hz, octaves=1 / 3)) < _FLAT_DB)

    @cached_property
    def _shape(self) -> Character:
        fall = self._fall
        if self.crest is not None:
            return "reverb"
        if fall.rises:
            return "rising"
        return "gated" if fall.holds or (fall.has_hardly_fallen and self._is_cut) else "reverb"

    @property
    def _is_cut(self) -> bool:
        """Whether it stops dead, and not because its noise ends with the file."""
        is_abrupt = self._fall.stops_dead and not self._fall.rises and self.crest is None
        return is_abrupt and self._regrowth.noise_from_seconds is None

    @property
    def _is_steady(self) -> bool:
        """Whether it holds its level for longer than a gate does."""
        seconds = len(self._power) / self._rate
        if seconds < _LONGEST_GATE_SECONDS:
            return False
        start = self._power[: round(EQ_SECONDS * self._rate)]
        if not self._fall.lingers or power_to_db(start.mean() / self._power.mean()) > _STEADY_DB[1]:
            return False  # A room, and then its noise.
        levels = power_to_db([part.mean() for part in np.array_split(self._power, 12)[1:-1]])
        return bool(np.ptp(levels) < min(_STEADY_DB[0] * seconds, _STEADY_DB[1]))

    @property
    def _is_sparse(self) -> bool:
        """Whether, with the trend taken out, a quarter of the time holds nine tenths of it."""
        blocks = block_means(self._power[: self._fall.end + 1], max(1, round(self._rate / 1000)))
        trend = np.convolve(blocks, np.hanning(len(blocks) // 3 + 2), "same")
        shares = np.sort(blocks / np.maximum(trend, 1e-4 * trend.max()))[::-1]
        return bool(shares[: len(shares) // 4].sum() > 0.9 * shares.sum())

    @property
    def _is_rhythm(self) -> bool:
        """Whether its echoes stop while they are loud. To carry those on would be to add beats."""
        heard = self._power[: self._fall.end + 1]
        blocks = block_means(heard, max(1, len(heard) // 8))
        return bool(power_to_db(blocks.max() / blocks[-2:].max()) < _LEAST_ECHO_FALL_DB)


def _below(hz: float, samples: Samples, rate: int) -> Samples:
    if rate < 2.2 * hz:
        return samples
    kept = butterworth(samples, rate, kind="lowpass", cutoff_hz=hz, order=6)
    return kept[:, : samples.shape[1] + rate // 1000]  # With the filter's delay.
