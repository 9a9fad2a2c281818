"""Surround and ambisonics for two ears."""

import math

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.layouts import Routing
from irforge.dsp.levels import pooled_power
from irforge.dsp.spatial.ambisonics import diffuse_shares, harmonics
from irforge.dsp.spatial.heads import Head, all_around, angles_from, unit_vectors
from irforge.dsp.spatial.panning import angles_of
from irforge.dsp.spatial.paths import DRY_AZIMUTHS, Paths, direct_window
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.dsp.temporal.resampling import resampled_response

_AHEAD = np.array([[1.0, 0, 0]])
_NOTHING_YET = 1e-5  # Of the energy of the loudest response.
_PHASE_HZ_PER_ORDER = 650.0  # Up to which ambisonics can hold the phase all over a head.


def ear_paths(head: Head, ir: IR, routing: Routing, inputs: int) -> tuple[Paths, int]:
    """From the channels of `routing` and then the dry ones, to two ears; and their time zero.

    They are at the IR's rate. A diffuse sound is as loud as it is in a downmix.
    """
    arrival = int(pooled_power(head.responses(_AHEAD)[0]).argmax())
    if routing.order:
        wet = dry = _decoder(head, routing.order, arrival)
    else:
        wet = dry = _speakers(head, routing, arrival)
    if inputs in DRY_AZIMUTHS:
        # From its own direction: a phantom between two speakers would comb at each ear.
        directions = unit_vectors(np.array(DRY_AZIMUTHS[inputs]), np.zeros(1))
        dry = head.responses(directions) / math.sqrt(inputs)
        wet = _aim_decoder(wet, head, ir) if routing.order else wet
    rows = np.concatenate([wet, dry]).reshape(-1, wet.shape[2]) / _diffuse_gain(head)
    kernels, lead = resampled_response(rows, head.sample_rate, ir.sample_rate)
    routes = [[(source, 2 * source + ear) for source in range(len(rows) // 2)] for ear in (0, 1)]
    zero = _first_frame(head)
    return Paths(kernels, routes), lead + int(zero * ir.sample_rate / head.sample_rate)


def speaker_directions(routing: Routing) -> Samples:
    """Where a head must have been measured. For ambisonics, the ring at its own height."""
    ring = np.arange(0.0, 360, 45), np.zeros(1)
    return unit_vectors(*(ring if routing.order else angles_of(routing)))


def _first_frame(head: Head) -> int:
    """Before which neither ear has anything, from any side. A head's own wait is left out."""
    so_far = np.cumsum(np.square(head.responses(all_around(24))), axis=2)
    return int((so_far < _NOTHING_YET * so_far.max()).sum(axis=2).min())


def _diffuse_gain(head: Head) -> float:
    each = [loudness_gain(IR(pair, head.sample_rate)) for pair in head.responses(all_around(24))]
    return float(np.sqrt(np.mean(np.square(each))))


def _speakers(head: Head, routing: Routing, arrival: int) -> Samples:
    """As `(channels, 2, frames)`. The LFE has no direction."""
    placed = head.responses(speaker_directions(routing))
    filters = np.zeros((routing.channels, *placed.shape[1:]))
    filters[:, :, arrival] = _diffuse_gain(head)
    filters[routing.sounding] = placed
    return filters / math.sqrt(2)


def _decoder(head: Head, order: int, arrival: int) -> Samples:
    """The least-squares fit to the head, which in the treble fits only the magnitude.

    A fit of the phase as well would cancel the treble (Schörkhuber, Zaunschirm and Höldrich, 2018).
    """
    directions = all_around()
    responses, encoder = head.responses(directions), harmonics(*angles_from(directions), order).T
    frames, inverse = responses.shape[2], np.linalg.pinv(encoder)
    size = 4 * frames
    wanted = np.fft.rfft(responses, size).transpose(2, 0, 1)
    fitted = inverse @ wanted
    first = max(1, round(_PHASE_HZ_PER_ORDER * order * size / head.sample_rate))
    for at in range(first, len(fitted)):
        phases = np.angle(encoder @ fitted[at - 1]) - 2 * np.pi * arrival / size
        fitted[at] = inverse @ (np.abs(wanted[at]) * np.exp(1j * phases))
    return np.fft.irfft(fitted.transpose(1, 2, 0), size)[:, :, :frames]


def _aim_decoder(decoder: Samples, head: Head, ir: IR) -> Samples:
    """The nearest decoder that is exact for the IR's direct sound, by which an ear places it."""
    direct = ir.samples[:4] * direct_window(ir)
    w, left, up, ahead = direct @ direct[0]
    flow = np.array([[ahead, left, up]])
    if not flow.any():
        return decoder
    direction, directness = flow / np.linalg.norm(flow), min(1, np.linalg.norm(flow) / w)
    wave = harmonics(*angles_from(direction), ir.routing.order)[:, 0]
    beam = wave / diffuse_shares(len(wave)) / len(wave)
    miss = head.responses(direction)[0] - np.tensordot(wave, decoder, 1)
    aimed: Samples = decoder + directness * beam[:, None, None] * miss
    return aimed
