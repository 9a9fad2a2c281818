"""Everything that is measured of one IR."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from irforge.analysis.echoes import Echo, echo_density, find_echoes
from irforge.core.audio import IR, Samples, checked_ir
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Layout
from irforge.decay.bands import MIDDLE_HZ, BandPower
from irforge.decay.character import Character, Judge
from irforge.decay.figures import Figures, MeasuredBands, figures_of, has_range_for_t30, mid_t30_of
from irforge.decay.fixed.times import middle_of, octave_t30s
from irforge.decay.lundeby import find_crossing
from irforge.dsp.levels import energy, gain_to_db, peak, pooled_power, power_to_db
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.extent import audible_frames, onset_frame


@dataclass(frozen=True)
class FrequencyResponse:
    """The gain, smoothed over a sixth of an octave, with the channels pooled by energy."""

    hz: Samples
    db: Samples


@dataclass(frozen=True)
class Analysis:
    """What `analyze` measures. The attributes are the keys of `irforge analyze --json`.

    Attributes:
        sample_rate: The IR's, in hertz.
        channels: How many it has.
        frames: Its length.
        layout: As the IR's.
        character: "reverb", "eq", "echoes", "gated", or "rising". What is no IR is "noise" if it is
            steady, and "programme" if it is speech or music. Only a reverb has decay times by
            octave, and a cabinet whose room rings on past 50 ms.
        doubt: What else it may be, in words, if its character was a close call. Otherwise None.
        mid_t30_seconds: The one figure for its length: T30 around 500 Hz and 1 kHz, which is what
            the `decay` control sets. Echoes that die away have one too.
        onset_seconds: The first frame within 20 dB of the peak. Decay figures count from here.
        peak_db: The largest sample, in dBFS.
        peak_seconds: Where that is.
        loudness_gain_db: What it does to the loudness of pink noise.
        dc_offset: The largest mean of a channel.
        noise_floor_db: RMS noise against the peak, or None if the IR ends before reaching any.
        correlation: Left against right for a centred sound: 1 is mono, 0 is wide. None in mono.
            Of surround and ambisonics, it is their downmix's.
        channel_db: Each channel's energy against the loudest's, by name. None if it is silent.
        echo_density: 0 for bare echoes, 1 for a diffuse field.
        mixing_time_seconds: How long after the onset the density first reaches 0.9.
        broadband: From 35 Hz to 19 kHz: `edt_seconds`, `t20_seconds`, `t30_seconds`, `c50_db`,
            `c80_db`, `d50`, `centre_time_seconds`, `range_db` and `curved`. A figure with no
            meaning is None, and `reasons` says why.
        bands: The same, with `hz`, for each octave from 63 Hz to 16 kHz that the rate carries.
        echoes: Up to 100 peaks that stand clear, each with `seconds`, `level_db` and `sign`.
        frequency_response: Arrays `hz` and `db`, smoothed over a sixth of an octave.

    >>> found = analyze(render("liquid-hall"))
    >>> found.character, found.bands[4].hz
    ('reverb', 1000)
    """

    sample_rate: int
    channels: int
    frames: int
    layout: Layout
    character: Character
    doubt: str | None = field(default=None, kw_only=True)
    mid_t30_seconds: float | None = field(default=None, kw_only=True)
    onset_seconds: float
    peak_db: float
    peak_seconds: float
    loudness_gain_db: float
    dc_offset: float
    noise_floor_db: float | None
    correlation: float | None
    channel_db: dict[str, float | None] = field(default_factory=dict, kw_only=True)
    echo_density: float | None
    mixing_time_seconds: float | None
    broadband: Figures
    bands: tuple[Figures, ...]
    echoes: tuple[Echo, ...]
    frequency_response: FrequencyResponse


class DecayMeter:
    """An IR's decay figures, each measured as far as its character gives them a meaning."""

    def __init__(self, ir: IR) -> None:
        # An ambisonic IR's W is the omnidirectional microphone that the standard asks for.
        self.whole = ir.samples[: 1 if ir.routing.order else None]
        if not self.whole.any():
            raise IrforgeError("Its W channel is silent, so it is not AmbiX. Check its layout.")
        self.judge = judge = Judge(ir)
        # Digital silence at the end is padding, not a noise floor. That at the start counts.
        self.samples = (
            Judge(IR(self.whole, ir.sample_rate)) if ir.routing.order else judge
        ).from_start
        self.onset = onset_frame(self.samples)
        has_a_room = judge.character == "eq" and judge.rings_on
        self.measured_as: Character = "reverb" if has_a_room else judge.character
        self.bands = MeasuredBands(self.samples, ir.sample_rate, self.onset)
        self._ir = ir

    def figures(self, band: BandPower) -> Figures:
        crest = self.judge.crest if self.measured_as == "reverb" else None
        swell = max(0, (crest or 0) - self.onset)
        return figures_of(band, self.measured_as, crest_seconds=swell / self._ir.sample_rate)

    def mid_t30_seconds(self, octaves: Sequence[Figures] = ()) -> float | None:
        """From the figures of the `octaves`, where those have been measured already."""
        middle = [each for each in octaves if each.hz in MIDDLE_HZ] or [
            self.figures(self.bands.octave(hz)) for hz in MIDDLE_HZ
        ]
        if (seconds := mid_t30_of(middle)) or self.judge.why_no_decay:
            return seconds
        # Echoes and chopped tails die away in steps, so they get the fit that `decay` steers by.
        is_clear = self.measured_as == "echoes" or all(map(has_range_for_t30, middle))
        times = octave_t30s(self._ir) if is_clear else None
        return middle_of(times) if times else None


def analyze(ir: IR, *, channel: int | None = None) -> Analysis:
    """Measure an IR's decay, clarity, echoes, tone and width, after ISO 3382-1.

    The noise floor is found by Lundeby's method and subtracted. The octave filters have zero phase.

    Args:
        ir: The IR.
        channel: One channel, counted from 1. By default all are pooled by energy, or for
            ambisonics W is taken.

    Returns:
        An `Analysis`.

    Raises:
        IrforgeError: The IR is silent, or there is no such channel.

    >>> round(analyze(read_ir("hall.wav")).mid_t30_seconds, 1)
    0.4
    """
    chosen = chosen_channel(checked_ir(ir), channel)
    # Each takes a spectrum of the whole IR, so they come before the meter holds one of its own.
    loudness, response = loudness_gain(chosen), frequency_response(chosen)
    meter, rate = DecayMeter(chosen), ir.sample_rate
    whole, samples, onset, measured_as = meter.whole, meter.samples, meter.onset, meter.measured_as
    meter.judge.warn_if_no_ir()
    broadband = meter.bands.broadband()
    octaves = tuple(map(meter.figures, meter.bands.octaves()))
    crossing = find_crossing(broadband.power, broadband.rate)
    floor = crossing if crossing and crossing.is_floor and measured_as == "reverb" else None
    steps_per_frame = broadband.rate / rate
    noise_db = float(power_to_db(floor.noise * steps_per_frame / len(samples))) if floor else None
    audible = min(
        audible_frames(samples, -40),
        onset + round(floor.step / steps_per_frame) if floor else ir.frames,
    )
    density, mixing_time = (
        (None, None) if measured_as == "eq" else echo_density(samples[:, onset:audible], rate)
    )
    return Analysis(
        sample_rate=rate,
        channels=ir.channels,
        frames=ir.frames,
        layout=ir.layout,
        character=meter.judge.character,
        doubt=meter.judge.doubt,
        mid_t30_seconds=meter.mid_t30_seconds(octaves),
        onset_seconds=onset / rate,
        peak_db=gain_to_db(peak(chosen.samples)),
        peak_seconds=float(pooled_power(whole).argmax() / rate),
        loudness_gain_db=gain_to_db(loudness),
        dc_offset=float(max(whole.mean(axis=1), key=abs)),
        noise_floor_db=noise_db,
        correlation=side_correlation(chosen),
        channel_db=_channel_levels(ir),
        echo_density=density,
        mixing_time_seconds=mixing_time,
        broadband=meter.figures(broadband),
        bands=octaves,
        echoes=find_echoes(samples, rate),
        frequency_response=response,
    )


def _channel_levels(ir: IR) -> dict[str, float | None]:
    energies = np.square(ir.samples / peak(ir.samples)).sum(axis=1)
    return {
        name: float(power_to_db(own / energies.max())) if own else None
        for name, own in zip(ir.routing.channel_names, energies, strict=True)
    }


def chosen_channel(ir: IR, channel: int | None) -> IR:
    if channel is None:
        return ir
    if not 1 <= channel <= ir.channels:
        raise IrforgeError(f"There is no channel {channel}: it has {ir.channels}, counted from 1.")
    if not ir.samples[channel - 1].any():
        raise IrforgeError(f"Channel {channel} is silent. Choose another.")
    return ir.with_samples(ir.samples[channel - 1 : channel])


def frequency_response(ir: IR) -> FrequencyResponse:
    hz = 1000 * 2 ** (np.arange(-68, 53) / 12)
    hz = hz[hz < 0.47 * ir.sample_rate]
    return FrequencyResponse(hz, smoothed_db(ir, hz, octaves=1 / 6))


def side_correlation(ir: IR) -> float | None:
    """Between left and right, for a centred sound: 1 is mono, 0 is wide."""
    if ir.layout == "mono":
        return None
    left, right = to_layout(ir, "stereo").samples / peak(ir.samples)
    scale = np.sqrt(energy(left[None]) * energy(right[None]))
    return float((left * right).sum() / scale) if scale else None
