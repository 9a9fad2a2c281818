"""What the chaotic systems share: running a system for as long as a decay time needs.

A chaotic system's spectrum falls exponentially, so as an IR it decays like a room. Running it for
twice as long spreads that spectrum over twice as many bins, which doubles the decay time.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples, Trajectory
from irforge.core.declaration import beats_setting, setting
from irforge.core.errors import IrforgeError
from irforge.core.fields import ByFrequency, highest
from irforge.core.parts import Context
from irforge.core.quantities import hertz
from irforge.core.systems import NoReverbError
from irforge.decay.fixed.times import t30_frames
from irforge.dsp.levels import remaining_energy
from irforge.dsp.spectral.fourier import fast_length, power_of, power_spectrum, spectrum_of
from irforge.runtime.threads import in_parallel

from .conditioning import centring_turn, tapered, without_mean
from .frequency_axis import at_hertz, at_knots
from .gliding import Glide, Take, held_level, steered_sources
from .mapping import MappedSystem
from .spectrum import MeasuredSources, Sources

_PILOT_FRAMES = 1 << 17
_PORTRAIT_STEPS = 12_000
_DECAYS_KEPT = 2  # The IR ends about 120 dB down.
_SKETCH_DECAYS_KEPT = 0.75  # Down to -45 dB.
_CLOSE_ENOUGH = 0.04
_TRIES = 4
_LAST_ECHO_DB = 40  # Bare echoes are spaced by when they have fallen so far.
_FEWEST_ECHO_TIMES = 4  # In a decay time, so that a lone echo does not come at its very end.
_NOT_CHAOTIC = "The system is not chaotic here: it repeats, which gives bare echoes and no tail."


class SystemGenerator(MappedSystem):
    alternatives = (("decay_seconds", "decay_beats", "system_time"),)
    qualities = dict.fromkeys(alternatives[0], "decay")

    decay_seconds: ByFrequency | None = setting(
        2.5,
        within=(0.05, limits.DECAY_SECONDS),
        log=True,
        by_frequency=True,
        help="Time to fall by 60 dB",
    )
    decay_beats: float | None = beats_setting("decay_seconds")
    system_time: float | None = setting(
        None,
        within=(10, 10_000_000),
        log=True,
        advanced=True,
        help="In place of decay_seconds: how long the system runs, in its own units",
    )

    bare_echoes: bool = setting(
        False, help="Where the system repeats, give its echoes and not an error", advanced=True
    )

    centre_echoes: bool = setting(
        False, help="Put its strongest echoes in the middle, and not where they fall", advanced=True
    )

    def generate(self, context: Context) -> IR:
        if self.step != "auto":
            return super().generate(context)
        context.settle(step=(step := self.find_step()))
        return self.model_copy(update={"step": step}).generate(context)

    @property
    def has_plain_tail(self) -> bool:
        return self.part == "complex" and not (self.is_swept or self.bare_echoes)

    def is_sure_to_heed(self, key: str) -> bool:
        is_in_the_flow = key in self.flow.parameters and key in self.flow.names_used
        return is_in_the_flow or key in ("seed", *self.alternatives[0])

    def sources(self, context: Context, count: int) -> Sources:
        if context.is_sketch:
            # Half of the steps will do, unless the system cannot stand that.
            with suppress(IrforgeError), notices.holding_warnings():
                return self.model_copy(update={"step": 2 * float(self.step)})._sources(
                    context, count
                )
        return self._sources(context, count)

    @property
    def has_sketch(self) -> bool:
        """A swept system's first take can be half as long as its last."""
        return self.system_time is None and not self.is_swept

    def _sources(self, context: Context, count: int) -> Sources:
        state = self.initial_state(context.seed)
        if self.condition:  # The way onto the attractor would be heard as a boom.
            state = self._settled(state, 0)
        kept = _DECAYS_KEPT * highest(self.decay_seconds or 0) * context.sample_rate
        limits.check_ir_length(kept, context.sample_rate, "Lower decay_seconds.")
        try:
            sources = self._tail(state, count, context)
            sources = _centred(sources) if self.centre_echoes else sources
        except NoReverbError as error:
            if not (self.bare_echoes and error.behaviour == "repeats"):
                raise
            state = self.run(state, 2, self._steps(self.pilot_time))[:, -1]  # Past any last chaos.
            sources = _centred(self._echoes(state, count, context.sample_rate))
        names = self.flow.variables
        portrait = self.run(state, _PORTRAIT_STEPS)[: len(names)]
        return replace(sources, steady=True, trajectory=Trajectory(names, portrait))

    def _tail(self, state: Samples, count: int, context: Context) -> Sources:
        if self.is_swept or isinstance(self.decay_seconds, dict):
            return self._by_frequency(state, count, context)
        if self.system_time is None:
            return self._by_decay(state, count, context)
        return Sources(self._by_time(state, count, context.sample_rate))

    def _echoes(self, state: Samples, count: int, sample_rate: int) -> Sources:
        """Of a motion that repeats, spaced so that they die away in about the decay time."""
        asked = at_hertz(self.decay_seconds or 0, 1000, log=True) * sample_rate
        pilot, _ = self._take(state, count, _PILOT_FRAMES, self._pilot_stride)
        power = power_spectrum(without_mean(pilot) * np.hanning(_PILOT_FRAMES), _PILOT_FRAMES)
        remaining = remaining_energy(power)
        last = np.count_nonzero(remaining > remaining[0] * 10 ** (-_LAST_ECHO_DB / 10))
        decay = max(last * 60 / _LAST_ECHO_DB, _FEWEST_ECHO_TIMES * int(power.argmax()))
        frames, stride = _run_size(
            _PILOT_FRAMES * self._pilot_stride * asked / decay, _DECAYS_KEPT * asked
        )
        signals, _ = self._take(state, count, frames, stride)
        return Sources(signals, bins=round(_DECAYS_KEPT * asked))

    def _by_time(self, state: Samples, count: int, sample_rate: int) -> Samples:
        frames = self._steps(self.system_time or 0)
        limits.check_ir_length(frames // 2, sample_rate, "Lower system_time, or use decay_seconds.")
        signals, chaotic = self._take(state, count, frames, 1)
        if not (chaotic or self.bare_echoes):
            notices.warn(f"{_NOT_CHAOTIC} {self.chaos_advice}")
        return signals

    def _by_decay(self, state: Samples, count: int, context: Context) -> Sources:
        asked = highest(self.decay_seconds or 0) * context.sample_rate
        wanted = asked * (2 if self.part == "power" else 1)  # Squaring halves a decay time.
        frames, stride = _PILOT_FRAMES, self._pilot_stride
        _, decay = self._measured_take(state, count, frames, stride)
        is_sketch, miss = context.is_sketch, math.inf
        kept = _SKETCH_DECAYS_KEPT if is_sketch else _DECAYS_KEPT
        for _ in range(_TRIES):
            frames, stride = _run_size(frames * stride * wanted / decay, kept * wanted)
            if is_sketch:
                signals, _ = self._take(state, count, frames, stride)
                return Sources(signals, bins=round(kept * asked))
            take, decay = self._measured_take(state, count, frames, stride)
            if (own := round(abs(decay / wanted - 1), 3)) < miss:
                miss, best = own, take
            if miss <= _CLOSE_ENOUGH:
                break
        if miss > 0.1:
            notices.warn(f"The system is erratic here, and missed decay_seconds by {miss:.0%}.")
        return replace(best, bins=round(_DECAYS_KEPT * asked))

    @property
    def _pilot_stride(self) -> int:
        return max(1, round(self._steps(self.pilot_time) / _PILOT_FRAMES))

    def _by_frequency(self, state: Samples, count: int, context: Context) -> Sources:
        rate, decay = context.sample_rate, self.decay_seconds
        chaotic_at = self._chaotic_octaves(state, rate) if self.is_swept else None
        if decay is None:
            steps = self._steps(self.system_time or 0)
            limits.check_ir_length(steps // 2, rate, "Lower system_time, or use decay_seconds.")
            glide = Glide(at_knots(steps / rate), 1, steps // 2, rate)
            return Sources(self._glided(state, count, glide).without_tone(rate))
        kept = _SKETCH_DECAYS_KEPT if context.is_sketch else _DECAYS_KEPT
        usual, bins = self._pace_for_a_second(state, rate), round(kept * highest(decay) * rate)

        def take(corrections: Samples) -> Take:
            stride = max(1, int(usual * corrections.min() / (2 * kept)))
            paces = usual * corrections * at_knots(decay, log=True)
            return self._glided(state, count, Glide(paces, stride, fast_length(bins), rate))

        if context.is_sketch:
            return Sources(take(at_knots(1.0)).eased, bins=bins)
        sources, ratios = steered_sources(
            take, decay, rate, context.channels, chaotic_at=chaotic_at, driven=self.flow.is_driven
        )
        missed = [hz for hz, ratio in ratios.items() if hz < 10_000 and abs(ratio - 1) > 0.1]
        if self.is_swept and not (ratios or self.bare_echoes):
            notices.warn(
                f"{_NOT_CHAOTIC} So decay_seconds only spaces them out. {self.chaos_advice}"
            )
        elif missed and not self.is_swept:
            notices.warn(
                f"The decay time at {hertz(missed[0])} is {ratios[missed[0]]:.0%} of "
                "decay_seconds: the table is too steep or too short there. Try another seed, or a "
                "gentler table."
            )
        return replace(sources, bins=bins)

    def _pace_for_a_second(self, state: Samples, rate: int) -> float:
        steps = _PILOT_FRAMES * self._pilot_stride
        if not self.is_swept:
            decay = self._measured_take(state, 1, _PILOT_FRAMES, self._pilot_stride)[1]
        else:
            glide = Glide(at_knots(steps / rate), self._pilot_stride, _PILOT_FRAMES // 2, rate)
            pilot = self._glided(state, 1, glide).plain
            decay = t30_frames(power_spectrum(pilot, _PILOT_FRAMES)) or _PILOT_FRAMES / 8
        return float(f"{steps / decay:.3g}")

    def _glided(self, state: Samples, count: int, glide: Glide) -> Take:
        starts = [state]
        while len(starts) < 2 * count:
            # Nudged, since every run would be the same after a standstill in the bass.
            starts.append(self._settled(starts[-1], 0) + np.eye(len(state))[0] / 1024)
        parameters = glide.parameters(self.values)
        runs = self.run_together(np.array(starts), glide.run_frames, glide.stride, parameters)

        def half(index: int) -> Samples:
            signal, side = runs[index, (self.heard_rows * 2)[index // 2]], -1 if index % 2 else 1
            return self._held(signal, runs[index], side) if self.condition else signal

        pairs = (in_parallel(half, (2 * n, 2 * n + 1)) for n in range(count))
        return Take.of([glide.source(*pair) for pair in pairs])

    def _held(self, signal: Samples, states: Samples, side: int) -> Samples:
        """One run of a glide, at one level. `side` is 1 for a source's first half, or else -1."""
        return held_level(signal, float(signal.std()))

    def _measured_take(
        self, state: Samples, count: int, frames: int, stride: int
    ) -> tuple[Sources, float]:
        signals, chaotic = self._take(state, count, frames, stride, patient=True)
        spectra = spectrum_of(without_mean(signals), frames)
        decay = t30_frames(power_of(spectra)) if chaotic else None
        if decay is None:
            raise NoReverbError(
                f"{_NOT_CHAOTIC} {self.chaos_advice} For the echoes, set bare_echoes to true.",
                "repeats",
            )
        return MeasuredSources(signals, spectra=spectra), decay

    def _take(
        self, state: Samples, count: int, frames: int, stride: int, *, patient: bool = False
    ) -> tuple[Samples, bool]:
        """The chosen variables over one run, and whether it was still chaotic at the end."""
        rows = self.heard_rows[:count]
        if not self.condition:
            states = self.run(state, frames, stride)
            return states[rows], self._is_chaotic(states[:, -1], patient=patient)
        # Variables of one system move together, so the second is read from a later stretch.
        lag = frames // 16 if len(rows) == 2 else 0
        states = self.run(state, frames + lag, stride)
        chaotic = self._is_chaotic(states[:, -1], patient=patient)
        signals = np.empty((len(rows), frames))

        def tidy(index: int) -> None:
            stretch = states[:, index * lag :][:, :frames]
            signals[index] = self._tidied(stretch[rows[index]], stretch, stride, chaotic=chaotic)

        in_parallel(tidy, range(len(rows)))
        return signals, chaotic

    def _tidied(self, signal: Samples, states: Samples, stride: int, *, chaotic: bool) -> Samples:
        """One variable with no mean, unit variance and ends that meet."""
        spread = signal.std() or 1
        even: Samples = tapered(without_mean(signal[None]))[0]
        even /= spread
        return even


def _centred(sources: Sources) -> Sources:
    """An echo's phase is its place. By chance a lone one is off to a side, or cancels in mono."""
    spectra = np.fft.rfft(without_mean(sources.signals))
    turned = [each * centring_turn(each) for each in spectra]
    return Sources(np.fft.irfft(turned, sources.signals.shape[1]), bins=sources.bins)


def _run_size(steps: float, bins: float) -> tuple[int, int]:
    """The frames and the stride of a run of about so many steps, whose spectrum has those bins."""
    steps = float(f"{steps:.3g}")  # An FFT's last bits differ between machines, and must not count.
    stride = max(1, int(steps / (2 * bins)))
    return fast_length(math.ceil(0.99 * steps / stride)), stride
