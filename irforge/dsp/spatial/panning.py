"""Placing a sound in a surround or ambisonic layout, and the levels of a diffuse field in one."""

import numpy as np

from irforge.core.audio import Samples
from irforge.core.layouts import Routing
from irforge.dsp.spatial.ambisonics import diffuse_shares, harmonics


def angles_of(routing: Routing) -> tuple[Samples, Samples]:
    """The azimuths and elevations of its speakers, without the LFE."""
    azimuths, elevations = np.array([each for each in routing.directions if each], float).T
    return azimuths, elevations


def pan_gains(routing: Routing, azimuths: Samples, elevations: Samples | None = None) -> Samples:
    """As `(channels, sounds)`. Speakers get it at constant power, between the two nearest."""
    elevations = np.zeros(len(azimuths)) if elevations is None else elevations
    if routing.order:
        return harmonics(azimuths, elevations, routing.order)
    around, heights = angles_of(routing)
    gains = np.zeros((routing.channels, len(azimuths)))
    lift = np.clip(elevations / heights.max(), 0, 1) if heights.any() else 0 * azimuths
    for ring, share in ((heights == 0, 1 - lift), (heights > 0, lift)):
        for channel, own in zip(
            np.compress(ring, routing.sounding), np.eye(ring.sum()), strict=True
        ):
            nearness = np.interp(azimuths, around[ring], own, period=360)
            gains[channel] = np.sin(np.pi / 2 * nearness) * np.sqrt(share)
    return gains


def from_nearest_speaker(routing: Routing, azimuths: Samples, elevations: Samples) -> Samples:
    """The same with no phantom images, which hold only for one seat."""
    gains = pan_gains(routing, azimuths, elevations)
    return gains if routing.order else np.eye(routing.channels)[:, gains.argmax(axis=0)]


def diffuse_gains(routing: Routing) -> Samples:
    """For uncorrelated sounds of one level. The speakers together, or W, have that level."""
    if routing.order:
        return np.sqrt(diffuse_shares(routing.channels))
    gains = np.zeros(routing.channels)
    gains[routing.sounding] = len(routing.sounding) ** -0.5
    return gains


def sides_of(routing: Routing) -> Samples:
    """For each speaker: 1 on the left, -1 on the right, and 0 in the middle."""
    return np.sign([each[0] if each else 0.0 for each in routing.directions])
