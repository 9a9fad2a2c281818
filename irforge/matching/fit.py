"""`fit`: the network recipe that best explains an IR, or a dry and a wet take."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.core import limits
from irforge.core.audio import Audio, Samples
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import energy, gain_to_db
from irforge.dsp.spectral.fourier import convolve_kernel, power_of, smooth_spectrum
from irforge.dsp.temporal.alignment import null_db
from irforge.dsp.temporal.cutting import fix_length, stack_channels
from irforge.dsp.temporal.extent import onset_frame, quietest
from irforge.dsp.temporal.resampling import resample
from irforge.matching.network_search import Model, Search
from irforge.recipe.loading import recipe_from
from irforge.rendering.render import render_recipe

MOST_SECTIONS = 16

_LONGEST_DELAY_SECONDS = 1.3


@dataclass(frozen=True)
class Fit:
    recipe: RecipeDocument
    null_db: float


def fit_network(dry: Audio | None, wet: Audio, *, taps: int, allpasses: int, combs: int) -> Fit:
    """With no `dry`, `wet` is an IR. Both are taken as mono."""
    wanted = {"tap": taps, "allpass": allpasses, "comb": combs}
    if min(wanted.values()) < 0 or not 0 < sum(wanted.values()) <= MOST_SECTIONS:
        raise IrforgeError(
            f"Ask for 1 to {MOST_SECTIONS} sections with --taps, --allpasses and --combs."
        )
    rate = wet.sample_rate
    limits.check_rate(rate)
    heard = wet.samples.mean(axis=0, keepdims=True)
    played = (
        resample(dry.samples, dry.sample_rate, rate).mean(axis=0, keepdims=True)
        if dry
        else np.ones((1, 1))
    )
    if not (heard.any() and played.any()):
        raise IrforgeError("The channels cancel in mono, which is how they are fitted. Export one.")
    fit = _as_fit(_search(played, heard, rate, wanted), 0, played, heard, rate)
    # An IR that starts late would otherwise spend a tap on saying so.
    if dry is None and fit.null_db > -60 and (onset := onset_frame(heard)):
        late = _as_fit(_search(played, heard[:, onset:], rate, wanted), onset, played, heard, rate)
        return min(fit, late, key=lambda each: each.null_db)
    return fit


def _search(played: Samples, heard: Samples, rate: int, wanted: dict[str, int]) -> Model:
    longest = min(heard.shape[1], round(_LONGEST_DELAY_SECONDS * rate))
    size = 1 << max(8, (2 * longest - 1).bit_length())
    # Wrapping a long take round picks every nth bin of its spectrum, which obey the same model.
    dry, wet = (
        np.fft.rfft(
            fix_length(each, -(-each.shape[1] // size) * size).reshape(-1, size).sum(axis=0)
        )
        for each in (played, heard)
    )
    dry_noise, wet_noise = (_noise(each) for each in (played, heard))
    # Whitened, or a drum's ring would make every delay near the right one look as good.
    level, gain = smooth_spectrum(power_of(dry), 1 / 3), energy(heard) / energy(played)
    weights = np.sqrt(
        np.maximum(level - dry_noise, 0.01 * level) / level / (level + wet_noise / gain)
    )
    model = Search(dry * weights, wet * weights, longest).find(wanted)
    if model.error < 1e-6:
        return model
    share = dry_noise / (wet_noise + 0.01 * gain * dry_noise or 1)
    return Search(dry, wet, longest).refitted(model, rounds=12, dry_noise=share)


def _noise(take: Samples) -> float:
    """The power in each bin, taken as white."""
    return float(quietest(take).var() * take.shape[1]) if take.shape[1] > 4096 else 0.0


def _as_fit(model: Model, predelay: int, played: Samples, heard: Samples, rate: int) -> Fit:
    def listed(family: str) -> list[Table]:
        return [
            {"delay_ms": round(1000 * each.delay / rate, 4), "gain": round(each.gain, 5)}
            | ({"feedback": True} if each.kind == "feedback" else {})
            for each in sorted(model.sections, key=lambda each: each.delay)
            if each.family == family
        ]

    sections = {"taps": listed("tap"), "allpasses": listed("allpass"), "combs": listed("comb")}
    generator = {"type": "network", "direct_gain": round(float(model.direct), 5)}
    tables: Table = {
        "format": 1,
        "description": "A fitted network",
        "sample_rate": rate,
        "channels": "mono",
        "generator": generator | {name: each for name, each in sections.items() if each},
        "chain": [{"type": "predelay", "delay_ms": round(1000 * predelay / rate, 4)}]
        * bool(predelay),
        "output": {"normalize": "none", "block_dc": False, "trim": False},
    }
    document = RecipeDocument(tables, Path.cwd())
    ir = render_recipe(recipe_from(document, "The fitted recipe")).samples
    through, heard = stack_channels([convolve_kernel(played, ir[0]), heard])[:, None]
    # A designed IR is brought to full scale, so a step puts the true gain back.
    gain = float(np.vdot(through, heard)) / energy(through)
    tables["chain"].append({"type": "gain", "gain_db": round(max(gain_to_db(gain), -120), 5)})
    return Fit(document, null_db(gain * through - heard, heard))
