"""A mono or stereo IR all around the listener.

In each third of an octave, what stands out in time and is alike on both sides is an echo, and keeps
its direction. The rest is the tail. Each channel gets that under a phase of its own that wanders at
random, which leaves its level at every time and frequency as it was. Stored recipes depend on every
detail of this.
"""

from dataclasses import replace

import numpy as np

from irforge.core import limits
from irforge.core.audio import IR, Random, Samples, Spectrum
from irforge.core.layouts import Routing
from irforge.dsp.levels import pooled_power
from irforge.dsp.spatial.panning import diffuse_gains, pan_gains
from irforge.dsp.spatial.routing import centred_response
from irforge.dsp.spectral.subbands import Subband, Subbands
from irforge.dsp.temporal.extent import first_sound

_STAGE_DEGREES = 30.0  # Where a sound on one side alone is.
_PANS = np.linspace(0, np.pi / 2, 121)
_SURROUNDINGS_SECONDS = 0.06


def upmix(ir: IR, routing: Routing, seed: int) -> IR:
    """The speakers together have the energy of both sides, and W has that of one."""
    rate, pair = ir.sample_rate, centred_response(ir)[[0, -1]]
    with limits.in_channels(routing.channels):
        limits.check_ir_length(ir.frames, rate, "Shorten it first.")
    bank = Subbands(ir.frames, rate)
    spectrum = bank.spectrum(pair)
    block = max(1, rate // 1000)
    blocks = np.add.reduceat(pooled_power(pair), np.arange(0, ir.frames, block))
    sparse = _sparseness(blocks, rate / block)
    gain = 0.5**0.5 if routing.order else 1
    pans, levels = gain * _stage(routing), gain * diffuse_gains(routing)[routing.sounding, None]

    def upmixed_bins(number: int, band: Subband) -> Spectrum:
        sides = band.envelope(spectrum)
        broadband = np.interp(band.seconds * rate / block, np.arange(len(sparse)), sparse)
        share, pan = _echoes(sides, band, broadband)
        random = np.random.RandomState([seed, 400 + number])
        tails = np.zeros((routing.channels, band.steps), np.complex64)
        tails[routing.sounding] = levels * _takes(
            sides * np.sqrt(1 - share), band, len(levels), random
        )
        bins = band.bins_of(tails, is_unrelated=True)
        if share.any():
            angle = _PANS[pan]
            echoes = np.sqrt(share) * (np.cos(angle) * sides[0] + np.sin(angle) * sides[1])
            bins += band.bins_of(echoes * pans[:, pan])
        return bins

    samples = bank.samples(
        bank.ease_ends(bank.sum_bands(routing.channels, upmixed_bins)), ir.frames
    )
    samples[:, : first_sound(pair)] = 0
    return replace(ir, samples=samples, routing=routing, recipe=None, measurement=None)


def _stage(routing: Routing) -> Samples:
    """The gains for each of `_PANS`. The centre speaker alone would have to peak 3 dB higher."""
    if routing.order:
        return pan_gains(routing, _STAGE_DEGREES * (1 - _PANS * 4 / np.pi))
    gains = np.zeros((routing.channels, len(_PANS)))
    gains[:2] = np.cos(_PANS), np.sin(_PANS)
    if "C" in routing.outputs:
        gains[routing.outputs.index("C")] = 2**0.5 * gains[0] * gains[1]
    gains /= np.linalg.norm(gains, axis=0)
    return gains


def _means(values: Samples, reach: int) -> Samples:
    # Summed from the end, where a sum from the start would lose the tail to rounding.
    sums = np.cumsum(np.pad(values, (reach, reach + 1), "edge")[::-1])[::-1]
    means: Samples = (sums[: len(values)] - sums[2 * reach + 1 :]) / (2 * reach + 1)
    return means


def _sparseness(power: Samples, rate: float) -> Samples:
    """From 0 for noise, whose mean is 2.5 dB over its mean level, to 1 for separate echoes."""
    reach = max(2, round(_SURROUNDINGS_SECONDS * rate))
    mean = np.maximum(_means(power, reach), 1e-14 * power.max() + 1e-300)
    spread_db = 10 * (np.log10(mean) - _means(np.log10(power + 1e-4 * mean), reach))
    sparseness: Samples = np.clip((spread_db - 5) / 4, 0, 1)
    return sparseness


def _echoes(sides: Spectrum, band: Subband, broadband: Samples) -> tuple[Samples, np.ndarray]:
    """The share of the energy at each step that is echoes, and their place among `_PANS`."""
    powers = sides.real**2 + sides.imag**2
    reach = round(12 * band.rate / band.width_hz)
    left, right = (_means(each, reach) for each in powers)
    both = np.maximum(_means((sides[0] * sides[1].conj()).real, reach), 0)
    alike = np.hypot(left - right, 2 * both) / (left + right + 1e-14 * powers.max() + 1e-300)
    stands_out = np.maximum(broadband, _sparseness(powers.sum(axis=0), band.rate))
    share = np.clip((alike - 0.7) / 0.25, 0, 1) * stands_out
    return share, np.round(np.arctan2(2 * both, left - right) / 2 / _PANS[1]).astype(int)


def _takes(sides: Spectrum, band: Subband, count: int, random: Random) -> Spectrum:
    """Uncorrelated versions, each with the energy of the two sides together."""
    takes = band.wandering_phases(count, random)
    energies = (sides.real**2 + sides.imag**2).sum(axis=1)
    if not energies.any():
        return np.zeros(takes.shape, np.complex64)
    # Each takes one side, or the louder if the other is all but silent.
    usable = sides[energies > energies.max() / 4]
    for first, side in enumerate(usable):
        takes[first :: len(usable)] *= (side / np.linalg.norm(side)).astype(np.complex64)
    # Chance leaves a short tail's takes alike. This takes that out, as far as the band has room.
    flat = takes.view(np.float32)
    values, vectors = np.linalg.eigh((flat @ flat.T).astype(float))
    mixed = ((vectors / np.sqrt(np.maximum(values, 0.2))) @ vectors.T).astype(np.float32) @ flat
    even: Spectrum = mixed.view(np.complex64)
    # Loud moments give way the most in that, which would lengthen the decay.
    before, after = ((each.real**2 + each.imag**2).sum(axis=0) for each in (takes, even))
    even *= np.sqrt(before / np.maximum(after, 1e-37))
    even *= np.sqrt(energies.sum() / np.square(mixed).sum(axis=1, keepdims=True))
    return even
