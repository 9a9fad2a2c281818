"""A tail for an IR that was made from a sample, and has no decay of its own that will serve."""

import numpy as np

from irforge.core.audio import IR, Audio, Samples
from irforge.core.layouts import STEREO
from irforge.decay.fixed.times import DecayTimes, middle_of
from irforge.dsp.levels import energy
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.subbands import with_gains
from irforge.dsp.spectral.tone import smoothed_db, tone_db, tone_grid, with_tone
from irforge.dsp.temporal.cutting import fade, fix_length, pad
from irforge.dsp.temporal.extent import onset_frame

_DECAY_SECONDS = {1000.0: 1.5, 4000.0: 1.25, 16_000.0: 0.75}  # The controls then set their own.
_TAIL_SECONDS, _HEAD_SECONDS, _RISE_SECONDS = 2.5, 0.15, 0.005
_HEAD_SHARE = 0.25  # Of the tail's energy.
_COLOUR_SHARE, _MOST_COLOUR_DB = 0.5, 12.0  # All of a kick's spectrum would leave only a rumble.
_LONGEST_RATIO = 2.0  # Of an octave's decay to the middle's. Rooms stay under it.
_HOPELESS_RATIO = 10.0  # Evening that out takes a minute, and fails.
_MOST_RATIO = 1.4  # Between two decay times that are to pass for one, as 500 Hz and 1 kHz are.
_EVENED_RATIOS = (0.4, 1.25)


def is_lopsided(times: DecayTimes) -> bool:
    """Whether an octave far outlasts the middle, as chance may have it in a sample's spectrum."""
    pair = geometric_over_log_frequency(times, np.array([500, 1000]))
    is_split = pair.max() > _MOST_RATIO * pair.min()
    return bool(is_split or max(times.values()) > _LONGEST_RATIO * middle_of(times))


def is_hopeless(times: DecayTimes) -> bool:
    return max(times.values()) > _HOPELESS_RATIO * middle_of(times)


def evened_times(times: DecayTimes) -> DecayTimes:
    middle = middle_of(times)
    low, high = (middle * each for each in _EVENED_RATIOS)
    evened = {hz: min(max(seconds, low), high) for hz, seconds in times.items()}
    return evened | {hz: middle for hz in times if hz in (500, 1000)}


def is_near(reached: DecayTimes, wanted: DecayTimes) -> bool:
    ratios = np.array([reached.get(hz, 0) / seconds for hz, seconds in wanted.items()])
    return bool((ratios < _MOST_RATIO).all() and (ratios > 1 / _MOST_RATIO).all())


def with_made_tail(ir: IR, sample: Audio, seed: int) -> IR:
    """The IR's start, running into decaying noise that has its tone and the sample's colour."""
    rate, onset = ir.sample_rate, onset_frame(ir.samples)
    channels = STEREO.channels if ir.routing.is_immersive else ir.channels
    noise = np.random.RandomState([seed, 300]).randn(channels, round(_TAIL_SECONDS * rate))

    def falling_db(hz: float, seconds: Samples) -> Samples:
        t60 = geometric_over_log_frequency(_DECAY_SECONDS, np.array([hz]))
        levels: Samples = -60 * np.abs(seconds) / t60
        return levels

    tail = to_layout(with_gains(IR(noise, rate), falling_db), ir.layout, seed)
    head = fix_length(ir.samples, onset + round(_HEAD_SECONDS * rate))
    head = fade(head, fade_out=round(_HEAD_SECONDS * rate / 2))
    rising = pad(fade(tail.samples, fade_in=round(_RISE_SECONDS * rate)), before=onset)
    whole = rising * np.sqrt(energy(head) / energy(rising) / _HEAD_SHARE)
    whole[:, : head.shape[1]] += head
    coloured = with_tone(ir.with_samples(whole), tone_db(ir) + _colour_db(sample, rate)).samples
    return ir.with_samples(coloured * np.sqrt(energy(ir.samples) / energy(coloured)))


def _colour_db(sample: Audio, sample_rate: int) -> Samples:
    """On `tone_grid`. Pink noise has none."""
    hz = tone_grid(sample_rate)
    known = hz[hz < 0.45 * sample.sample_rate]
    loudest = sample.samples[[np.square(sample.samples).sum(axis=1).argmax()]]
    levels = smoothed_db(IR(loudest, sample.sample_rate), known, octaves=2 / 3, narrowest_hz=30)
    levels = _COLOUR_SHARE * (levels + 10 * np.log10(known))
    levels = np.clip(levels - np.median(levels), -_MOST_COLOUR_DB, _MOST_COLOUR_DB)
    colour: Samples = np.interp(hz, known, levels)
    return colour
