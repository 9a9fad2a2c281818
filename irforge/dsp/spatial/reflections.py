"""Early reflections: a shoebox room's, by image sources, or taps that are given one by one."""

from collections.abc import Sequence

import numpy as np

from irforge.core.audio import IR, Random, Samples
from irforge.dsp.levels import energy, matching_gains, pooled_power
from irforge.dsp.spatial.panning import from_nearest_speaker, pan_gains
from irforge.dsp.spectral.tone import equalise, smoothed_db, tone_grid
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.extent import onset_frame, without_added_silence

_METRES_PER_SECOND = 343.0
_DIRECT_SECONDS = 0.0025
_EAR_SECONDS = 0.0003  # How much later a sound from one side reaches the other.
_UNEVENNESS_DB = 3.0


def mixing_seconds(size_metres: float) -> float:
    """How long after the direct sound a room of this length is fully diffuse."""
    return 0.018 + 0.0026 * size_metres


def with_room(ir: IR, size_metres: float, gain: float, diffusion: float, random: Random) -> IR:
    """With its start turned into separate reflections, which thicken until it is itself again.

    The reflections take over the energy that they replace, times `gain` squared.
    """
    rate, onset = ir.sample_rate, onset_frame(ir.samples)
    frames = min(round(mixing_seconds(size_metres) * rate), ir.frames - onset)
    # Echo density grows with the square of time.
    diffuse = diffusion**2 + (1 - diffusion**2) * (np.arange(frames) / frames) ** 2
    diffuse = np.maximum(
        diffuse, np.clip(2 - 2 * np.arange(frames) / (_DIRECT_SECONDS * rate), 0, 1)
    )
    kept = ir.samples.copy()
    kept[:, onset : onset + frames] *= np.sqrt(diffuse)
    replaced = ir.samples[:, onset : onset + frames] * np.sqrt(1 - diffuse)
    so_far = np.r_[0, np.cumsum(pooled_power(replaced))]
    seconds, directions = _image_sources(size_metres, frames / rate, random)
    if not (len(seconds) and so_far[-1]):
        return ir
    # Each takes the energy between its neighbours, give or take.
    edges = np.r_[0, (seconds[1:] + seconds[:-1]) / 2 * rate, frames]
    levels = np.sqrt(np.diff(np.interp(edges, np.arange(frames + 1), so_far)))
    levels *= 10 ** (random.uniform(-1, 1, len(levels)) * _UNEVENNESS_DB / 20)
    levels *= random.choice(
        (-1, 1), len(levels)
    )  # All of one sign, they would pile up in the bass.
    ahead, right, up = directions
    if ir.routing.is_immersive:
        angles = np.degrees([np.arctan2(-right, ahead), np.arcsin(up)])
        clicks = _around(ir, seconds, levels * from_nearest_speaker(ir.routing, *angles))
    else:
        clicks = _place_taps(ir, seconds, levels, right, _EAR_SECONDS)
    taps = _colour_taps(clicks, ir, onset)
    gains = matching_gains(taps, replaced)
    if ir.routing.order:  # One gain for all, or the directions would bend.
        gains[:] = gains[0]
    elif ir.routing.directions:  # A speaker that no wall is behind keeps what it had.
        bare = ~clicks.any(axis=1)
        kept[bare] = ir.samples[bare]
    return _add_taps(ir.with_samples(kept), gain * taps * gains, onset)


def with_taps(
    ir: IR, seconds: Sequence[float], gains: Sequence[float], pans: Sequence[float]
) -> IR:
    """With reflections at times after its onset. One with a gain of 1 has the IR's own energy."""
    onset = onset_frame(ir.samples)
    if ir.routing.is_immersive:
        directions = pan_gains(ir.routing, -90 * np.array(pans))
        taps = _around(
            ir, np.array(seconds), gains * directions / np.linalg.norm(directions, axis=0)
        )
    else:
        taps = _place_taps(ir, np.array(seconds), np.array(gains), np.array(pans), 0)
    return _add_taps(ir, _colour_taps(taps, ir, onset) * np.sqrt(energy(ir.samples)), onset)


def _image_sources(size_metres: float, seconds: float, random: Random) -> tuple[Samples, Samples]:
    """When each reflection follows the direct sound, and from how far ahead, right and up."""
    room = size_metres * np.array([1, 0.7, 0.4]) * np.r_[1, random.uniform(0.85, 1.15, 2)]
    source, listener = (
        room * (np.array(place) + random.uniform(-0.08, 0.08, 3))
        for place in ((0.2, 0.5, 0.35), (0.62, 0.5, 0.35))
    )
    direct = float(np.linalg.norm(source - listener))
    reach = direct + seconds * _METRES_PER_SECOND
    offsets = []
    for length, at, heard_at in zip(room, source, listener, strict=True):
        count = min(int(reach / length / 2) + 1, 12)
        shifts = 2 * length * np.arange(-count, count + 1)
        offsets.append(np.r_[shifts + at, shifts - at] - heard_at)
    along, across, up = (each.ravel() for each in np.meshgrid(*offsets))
    distances = np.sqrt(along**2 + across**2 + up**2)
    heard = np.flatnonzero((distances > direct + 1e-6) & (distances < reach))
    heard = heard[np.argsort(distances[heard], kind="stable")]
    directions = np.stack([-along, across, up])[:, heard] / distances[heard]
    return (distances[heard] - direct) / _METRES_PER_SECOND, directions


def _place_taps(
    ir: IR, seconds: Samples, gains: Samples, pans: Samples, ear_seconds: float
) -> Samples:
    """Clicks in the IR's layout, panned at equal power. A gain of 1 has an energy of 1."""
    routing, rate = ir.routing, ir.sample_rate
    taps = np.zeros((ir.channels, round((seconds.max() + ear_seconds) * rate) + 2))
    for channel, (source, output) in zip(taps, routing.paths, strict=True):
        if len(routing.outputs) == 1:
            np.add.at(channel, np.round(seconds * rate).astype(int), gains)
            continue
        # Where each input reaches both sides, its reflections lean towards its own.
        leaning = np.clip(pans + (source - 0.5) * routing.is_crossed, -1, 1)
        towards = leaning * (2 * output - 1)
        late = seconds + ear_seconds * np.maximum(-towards, 0)
        shares = np.sin(np.pi / 4 * (1 + towards)) / np.sqrt(1 + routing.is_crossed)
        np.add.at(channel, np.round(late * rate).astype(int), gains * shares)
    return taps


def _around(ir: IR, seconds: Samples, gains: Samples) -> Samples:
    """Clicks, with a row of gains for each channel."""
    frames = np.round(seconds * ir.sample_rate).astype(int)
    return np.stack([np.bincount(frames, row, frames.max() + 2) for row in gains]).astype(float)


def _colour_taps(taps: Samples, ir: IR, onset: int) -> Samples:
    """With the tone that the IR starts with, and the same energy."""
    rate, hz = ir.sample_rate, tone_grid(ir.sample_rate)
    early = ir.with_samples(fade(ir.samples[:, onset : onset + rate // 5], fade_out=rate // 10))
    levels = smoothed_db(early, hz, octaves=1, narrowest_hz=150)
    gains = np.maximum(levels - levels.max(), -60)
    kernel_energy = energy(equalise(np.ones((1, 1)), rate, hz, gains))
    coloured: Samples = equalise(taps, rate, hz, gains) / np.sqrt(kernel_energy)
    return coloured


def _add_taps(ir: IR, taps: Samples, onset: int) -> IR:
    samples = fix_length(ir.samples, max(ir.frames, onset + taps.shape[1]))
    samples[:, onset : onset + taps.shape[1]] += taps
    return ir.with_samples(without_added_silence(samples, ir.frames))
