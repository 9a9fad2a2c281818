"""How one IR differs from another, once delay, polarity and gain are set aside."""

from dataclasses import dataclass, field

import numpy as np

from irforge.analysis.analysis import Analysis, analyze
from irforge.analysis.distance import distance
from irforge.analysis.nulling import RELATED
from irforge.analysis.sentences import BandDifference, describe
from irforge.analysis.signature import signature_of
from irforge.core.audio import IR, Samples, checked_ir
from irforge.core.layouts import MONO
from irforge.decay.figures import Figures
from irforge.dsp.levels import db_to_gain, gain_to_db
from irforge.dsp.spatial.converting import downmix_ir, to_layout
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.alignment import (
    Alignment,
    find_alignment,
    limit_band,
    null_db,
    residual,
)
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.resampling import resampled_response

_THIRDS_HZ = 1000 * 2 ** (np.arange(-13, 13) / 3)  # 50 Hz to 16 kHz
_SILENT_DB = 60


@dataclass(frozen=True)
class Comparison:
    """B against A. Delay, gain and each difference are positive when B is later, louder or more.

    Attributes:
        null_db: The residual's energy over A's, floored at -200. Unrelated IRs give about +3.
        delay_samples: How much later B is, in A's samples, to a fraction of one.
        gain_db: How much louder B is.
        inverted: Whether B has the opposite polarity.
        related: Whether they share a waveform, which then aligned them. Otherwise they were
            aligned by onset and loudness.
        waveform_correlation: From 0 to 1. From 0.5 up, they are related.
        spectrum_rms_db: The RMS difference of the third octaves, after the gain.
        distance: How unlike they sound, in just-noticeable differences of decay, tone, clarity,
            density and width. Under 1, they may pass for each other.
        broadband: B minus A in `level_db`, `edt_seconds`, `t20_seconds`, `t30_seconds`, `c50_db`,
            `c80_db` and `d50`.
        bands: The same, with `hz`, for each octave.
        sentences: The differences that are past the just-noticeable, in words.
        a: A's `Analysis`.
        b: B's `Analysis`.
        residual: What is left of B once A is taken away, as an `IR`.

    >>> room = read_ir("room.wav")
    >>> round(compare(room, room.with_samples(room.samples / 2)).gain_db)
    -6
    """

    null_db: float
    delay_samples: float
    gain_db: float
    inverted: bool
    related: bool
    waveform_correlation: float
    spectrum_rms_db: float
    distance: float = field(default=0.0, kw_only=True)
    broadband: BandDifference
    bands: tuple[BandDifference, ...]
    sentences: tuple[str, ...]
    a: Analysis = field(repr=False)
    b: Analysis = field(repr=False)
    residual: IR = field(repr=False)


def compare(a: IR, b: IR) -> Comparison:
    """Say how one IR differs from another, once delay, polarity and gain are set aside.

    Args:
        a: The reference.
        b: The other. Its rate and layout may differ; only the band that both rates carry is nulled.

    Returns:
        A `Comparison`.

    Raises:
        IrforgeError: One of them is silent, or is not an IR.

    >>> compare(read_ir("plate.wav"), render("liquid-hall")).related
    False
    """
    first, second = analyze(a), analyze(b)
    reference, other = _on_common_ground(checked_ir(a), checked_ir(b))
    alignment = found = find_alignment(reference, other)
    if found.correlation < RELATED:
        alignment = Alignment(
            round((second.onset_seconds - first.onset_seconds) * a.sample_rate),
            db_to_gain(second.loudness_gain_db - first.loudness_gain_db),
        )
    left_over, gain_db = residual(reference, other, alignment), gain_to_db(alignment.gain)
    shared = list(zip(first.bands, second.bands, strict=False))
    levels = _level_differences(a, b, np.array([band.hz for band, _ in shared], float), 1) - gain_db
    bands = tuple(_difference(*pair, level) for pair, level in zip(shared, levels, strict=True))
    thirds = _THIRDS_HZ[min(a.sample_rate, b.sample_rate) > _THIRDS_HZ * 2.3]
    spectrum = _level_differences(a, b, thirds, 1 / 3) - gain_db
    loudness = second.loudness_gain_db - first.loudness_gain_db - gain_db
    broadband = _difference(first.broadband, second.broadband, loudness)
    depth = null_db(left_over, reference)
    return Comparison(
        null_db=depth,
        delay_samples=float(alignment.delay),
        gain_db=gain_db,
        inverted=alignment.gain < 0,
        related=alignment is found,
        waveform_correlation=min(1.0, found.correlation),
        spectrum_rms_db=float(np.sqrt(np.mean(spectrum**2))) if len(spectrum) else 0.0,
        distance=distance(signature_of(a), signature_of(b)),
        broadband=broadband,
        bands=bands,
        sentences=describe(first, second, broadband, bands, depth),
        a=first,
        b=second,
        residual=IR(left_over, a.sample_rate, routing=a.routing if a.layout == b.layout else MONO),
    )


def _on_common_ground(a: IR, b: IR) -> tuple[Samples, Samples]:
    """Both at A's rate, in the wider layout, and within the band that both rates carry."""
    if a.layout != b.layout:
        a, b = downmix_ir(a), downmix_ir(b)
    layout = max(a, b, key=lambda ir: ir.channels).layout
    other, zero = resampled_response(to_layout(b, layout).samples, b.sample_rate, a.sample_rate)
    pair = pad(to_layout(a, layout).samples, before=zero), other
    if a.sample_rate == b.sample_rate:
        return pair
    share = min(1, b.sample_rate / a.sample_rate)
    return limit_band(pair[0], share), limit_band(pair[1], share)


def _level_differences(a: IR, b: IR, hz: Samples, octaves: float) -> Samples:
    """B's level minus A's in each band. What is far down in both counts as the same."""
    first, second = (smoothed_db(ir, hz, octaves=octaves) for ir in (a, b))
    first, second = (
        np.maximum(each, each.max(initial=-300) - _SILENT_DB) for each in (first, second)
    )
    differences: Samples = second - first
    return differences


def _difference(first: Figures, second: Figures, level_db: float) -> BandDifference:
    def minus(name: str) -> float | None:
        before, after = getattr(first, name), getattr(second, name)
        return None if before is None or after is None else after - before

    names = ("edt_seconds", "t20_seconds", "t30_seconds", "c50_db", "c80_db", "d50")
    return BandDifference(first.hz, float(level_db), *map(minus, names))
