"""What the channels of a played file hold between them: sweeps, markers or an inverse filter."""

import itertools
from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution.division import SpectralDivision
from irforge.capture.stimulus.played import Played, markers_in, recognise, sounds_in
from irforge.capture.stimulus.sweeps import sweep_from_inverse, treble_comes_first
from irforge.core import notices
from irforge.core.audio import Audio, Samples
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import pooled_power
from irforge.dsp.temporal.resampling import resample

_SILENT = 1e-6  # Of the loudest channel's energy.
_LONGEST_INVERSE_SECONDS = 600


def speakers_in(played: Audio, name: str, take: Audio) -> list[Played]:
    """One for each channel that has a test signal at a time of its own, in the channels' order.

    `take` settles whether a falling sweep was played, or is the inverse filter of what was.
    """
    rate, tracks = played.sample_rate, _distinct(played.samples)
    if not tracks:
        raise IrforgeError(f"{name} is silent.")
    found = [recognise(track, rate) for track in tracks]
    if any(each.sweep and not each.sweep.falls for each in found):
        # An inverse filter may come beside its sweep.
        kept = [index for index, each in enumerate(found) if not _sweep_inverted_by(each)]
        tracks, found = [tracks[at] for at in kept], [found[at] for at in kept]
    if len(found) > 1:
        if speakers := _in_turn(tracks, found):
            return speakers
        notices.warn(f"The channels of {name} differ, and were mixed down. A mono one is better.")
        mixed = played.samples.mean(axis=0)
        found = [recognise(mixed, rate) if mixed.any() else found[0]]
    (only,) = found
    if (forward := _sweep_inverted_by(only)) and _sharpness(forward, take) > _sharpness(only, take):
        notices.warn(
            f"{name} is the inverse filter of a sweep, which was rebuilt from it. "
            "The IR's gain is true only if that sweep was at full scale."
        )
        return [forward]
    if only.sweep and only.sweep.falls:
        notices.warn("This sweep falls, so any distortion lands in the IR. A rising one is better.")
    return [only]


def _distinct(samples: Samples) -> list[Samples]:
    """Without silent channels, and with the loudest of those that differ only in gain."""
    products = samples @ samples.T
    energies, kept = products.diagonal(), list[int]()
    for channel in np.argsort(-energies, kind="stable"):
        is_copy = any(
            products[channel, other] ** 2 > 0.9999 * energies[channel] * energies[other]
            for other in kept
        )
        if energies[channel] > _SILENT * energies.max() and not is_copy:
            kept.append(channel)
    return [samples[channel] for channel in sorted(kept)]


def _in_turn(tracks: list[Samples], found: list[Played]) -> list[Played]:
    """Empty unless the channels hold test signals that never overlap, and perhaps markers."""
    rate = found[0].sample_rate
    sounds = [sounds_in(track, rate) for track in tracks]
    longest = [max(stop - start for start, stop in each) for each in sounds]
    speakers: list[Played] = []
    markers = None
    for track, played, spans, length in zip(tracks, found, sounds, longest, strict=True):
        if 2 * length < max(longest) and length < rate:
            markers = markers or markers_in(track, spans)
        elif played.kind == "material":
            return []
        elif not any(_is_same(played, other) for other in speakers):
            speakers.append(played)
        else:
            markers = markers or played.markers
    spans = sorted(span for each in speakers for span in each.spans)
    if any(stop > start + rate // 10 for (_, stop), (start, _) in itertools.pairwise(spans)):
        return []
    markers = markers or next((each.markers for each in speakers if each.markers), None)
    every = sorted({span for each in sounds for span in each})

    def among_the_rest(played: Played) -> Played:
        others = tuple(
            (start, stop)
            for start, stop in every
            if not any(start < end and at < stop for at, end in played.spans)
        )
        own = played.markers or markers  # Any speaker may have played them.
        return replace(played, markers=own and replace(own, is_apart=False), others=others)

    return [among_the_rest(each) for each in speakers]


def _is_same(one: Played, other: Played) -> bool:
    """Whether two speakers play one sound together."""
    if one.offsets != other.offsets or len(one.shot) != len(other.shot):
        return False
    return bool(abs(np.corrcoef(one.shot, other.shot)[0, 1]) > 0.999)


def _sweep_inverted_by(played: Played) -> Played | None:
    """The rising sweep of which this could be the inverse filter."""
    is_candidate = played.kind == "material" or (played.sweep and played.sweep.falls)
    is_short = len(played.whole) < _LONGEST_INVERSE_SECONDS * played.sample_rate
    if not (is_candidate and is_short and treble_comes_first(played.whole)):
        return None
    forward = recognise(sweep_from_inverse(played.whole), played.sample_rate)
    return forward if forward.sweep and not forward.sweep.falls else None


def _sharpness(played: Played, take: Audio) -> float:
    heard = resample(take.samples, take.sample_rate, played.sample_rate)
    power = pooled_power(SpectralDivision(played.whole, heard).whiten()[0])
    return float(power.max() / (power.sum() or 1))
