"""The lists from which steps and effects are added, and the settings with which each starts."""

from collections.abc import Callable

from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.decay.fixed.times import middle_of, octave_t30s
from irforge.recipe.inserts import insert_kind

NO_PLUGIN = "Choose one"
_OTHER = "vocal-booth"  # Short, so that it lengthens nothing.

GROUPS: dict[str, dict[str, Table]] = {
    "Space": {
        "reflections": {"size_metres": 12, "diffusion": 0.7},
        "width": {},
        "predelay": {"delay_ms": 10},
        "size": {"length_ratio": 1.1},
        "controls": {},
    },
    "Shape": {
        "decay": {"regrow": True},
        "envelope": {"points": [[0, 0], [1, 0]]},
        "fade": {},
        "trim": {},
        "reverse": {},
        "time_stretch": {"length_ratio": 1.1},
        "restore": {},
    },
    "Tone": {
        "tone": {"curve": [[100, 0], [1000, 0], [8000, 0]]},
        "highpass_filter": {"cutoff_frequency_hz": 60},
        "lowpass_filter": {"cutoff_frequency_hz": 10_000},
        "peak_filter": {"cutoff_frequency_hz": 1000},
        "low_shelf_filter": {"cutoff_frequency_hz": 200},
        "high_shelf_filter": {"cutoff_frequency_hz": 3500},
        "ladder_filter": {"cutoff_hz": 10_000},
        "filter_envelope": {"points": [[0, 16_000], [2, 8000]]},
        "relief": {},
        "minimum_phase": {},
    },
    "Pitch": {"tune": {"amount": 0.4}, "pitch_shift": {"semitones": 1}},
    "Movement": {
        "chorus": {"mix": 0.2},
        "phaser": {"mix": 0.2},
        "delay": {"delay_seconds": 0.08, "mix": 0.15},
        "reverb": {"wet_level": 0.03},
    },
    "Dynamics": {
        "compressor": {"threshold_db": -12, "ratio": 2},
        "limiter": {"threshold_db": -1},
        "noise_gate": {"threshold_db": -70, "ratio": 2},
        "distortion": {"drive_db": 3},
        "bitcrush": {"bit_depth": 16},
        "gain": {},
    },
    "Combine": {
        "layer": {"path": _OTHER, "gain_db": -18},
        "morph": {"path": _OTHER, "amount": 0.05},
        "convolve": {"path": _OTHER, "mix": 0.1},
        "plugin": {"name": NO_PLUGIN, "bypass": True},
    },
}

# On audio they start bolder, since each is added to be heard.
EFFECT_GROUPS: dict[str, dict[str, Table]] = {
    "Tone": {
        "highpass_filter": {"cutoff_frequency_hz": 200},
        "lowpass_filter": {"cutoff_frequency_hz": 5000},
        "peak_filter": {"cutoff_frequency_hz": 1000, "gain_db": 4},
        "low_shelf_filter": {"cutoff_frequency_hz": 200, "gain_db": -4},
        "high_shelf_filter": {"cutoff_frequency_hz": 3500, "gain_db": -4},
        "ladder_filter": {"cutoff_hz": 4000},
    },
    "Movement": {
        "chorus": {"mix": 0.4},
        "phaser": {"mix": 0.4},
        "delay": {"delay_seconds": 0.25, "feedback": 0.3, "mix": 0.3},
        "reverb": {"wet_level": 0.2},
        "pitch_shift": {"semitones": 12},
    },
    "Dynamics": {
        "compressor": {"threshold_db": -24, "ratio": 3},
        "limiter": {"threshold_db": -6},
        "noise_gate": {"threshold_db": -45},
        "gain": {"gain_db": -3},
    },
    "Dirt": {"distortion": {"drive_db": 9}, "bitcrush": {"bit_depth": 8}, "codec": {"kind": "mp3"}},
    "Yours": {"plugin": {"name": NO_PLUGIN, "bypass": True}},
}


def new_effect(kind: str, section: str) -> tuple[str, Table]:
    """Its type, and the settings with which it starts."""
    kind = insert_kind(kind, section)
    return kind, next(each[kind] for each in EFFECT_GROUPS.values() if kind in each)


def first_settings(kind: str, render: Callable[[], IR]) -> Table:
    """`render` gives the sound so far."""
    settings = next(steps[kind] for steps in GROUPS.values() if kind in steps)
    if kind == "decay" and (times := octave_t30s(render())):
        own = {"125": times.get(125), "1000": middle_of(times), "8000": times.get(8000)}
        table = {hz: max(0.05, float(f"{each:.2g}")) for hz, each in own.items() if each}
        return {"t60_seconds": table} | settings
    return settings
