"""What was released: sounds and names. Running this adds what is new, and changes nothing."""

import dataclasses
import inspect
import json
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.signal
import typer

import irforge
import irforge.generators
from irforge.analysis.analysis import FrequencyResponse
from irforge.analysis.echoes import Echo
from irforge.analysis.sentences import BandDifference
from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.cli.commands import build_app
from irforge.decay.figures import Figures
from irforge.exporting.targets import TARGETS
from irforge.generators import Generator
from irforge.mapping.axes import Axis
from irforge.playback.settings import EFFECTS, PlaybackSettings
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import find_recipe
from irforge.recipe.model import Header
from irforge.recipe.registry import generator_types
from irforge.runtime import native
from irforge.speech.estimate import OctaveEstimate
from irforge.studio.actions import ACTIONS
from support.measure import band_levels, middle_t30, onset_ms

HERE = Path(__file__).parent
SOUNDS, SURFACE = HERE / "sounds.json", HERE / "surface.txt"
LATER_SOUNDS = HERE / "sounds-254146d.json"
FIGURES = HERE / "figures.json"  # Only to put a broken pin into words.
WET_SOUNDS = HERE / "wet.json"
STORED = sorted(HERE.glob("format-*/*.toml"))
_GENERATORS_MAY_HAVE = ("generate", "has_sketch", "has_plain_tail", "is_sure_to_heed")
_TIGHT, _LOOSE = (1e-5, 0), (3e-4, 1e-3)  # How far the waveform and the length may be off.


def fingerprint(samples):
    """Sums with fixed random signs. Two differ by about as much as the waveforms do."""
    flat = samples.T.ravel()
    folded = np.pad(flat, (0, -len(flat) % 12)).reshape(-1, 12)
    return (folded * np.random.RandomState(0).choice((-1, 1), folded.shape)).sum(axis=0)


def audible_figures(samples, rate):
    """What a listener goes by, measured with scipy."""
    octaves = [hz for hz in (125, 250, 500, 1000, 2000, 4000, 8000) if 3 * hz < rate]
    return {
        "levels_db": [round(float(each), 2) for each in band_levels(samples, octaves, rate)],
        "t30_seconds": round(float(middle_t30(samples, rate)), 3),
        "onset_ms": round(float(onset_ms(samples, rate)), 1),
    }


def what_is_heard(now, then):
    """In words, the differences that are past the just-noticeable."""
    tone_db = abs(np.subtract(now["levels_db"], then["levels_db"])).max()
    decay = now["t30_seconds"] / then["t30_seconds"] - 1
    late_ms = now["onset_ms"] - then["onset_ms"]
    changes = {
        f"an octave is {tone_db:.1f} dB off": tone_db > 1,
        f"the decay is {decay:+.0%}": abs(decay) > 0.05,
        f"the onset is {late_ms:+.0f} ms": abs(late_ms) > 5,
    }
    return [words for words, is_heard in changes.items() if is_heard]


def render_pinned(name, source):
    """Render it, and hold it to its pins."""
    with mock.patch.object(native, "check_runtime", wraps=native.check_runtime) as loading:
        ir = irforge.render(source)
    assert_keeps_its_sound(name, ir, uses_pedalboard=loading.called)
    if has_playback(source):
        assert_keeps_its_wet_sound(name, ir)
    return ir


def assert_keeps_its_sound(name, ir, *, uses_pedalboard=False):
    """pedalboard works in float32, and its builds round differently from system to system."""
    pin = json.loads(SOUNDS.read_text(encoding="utf-8"))[name]
    assert [ir.sample_rate, ir.channels] == pin["shape"][:2], "Its rate or layout has changed."
    tolerance = _LOOSE if uses_pedalboard else _TIGHT
    # One sound moved by -76 dB between the two releases, and is held to both.
    if later := json.loads(LATER_SOUNDS.read_text(encoding="utf-8")).get(name):
        _assert_is_near(name, ir, later, *tolerance)
    _assert_is_near(name, ir, pin, *(_LOOSE if later else tolerance))


def _assert_is_near(name, ir, pin, most_miss, slack):
    miss = np.linalg.norm(fingerprint(ir.samples) - pin["sums"]) / np.linalg.norm(pin["sums"])
    if miss < most_miss and abs(ir.frames / pin["shape"][2] - 1) <= slack:
        return
    then = json.loads(FIGURES.read_text(encoding="utf-8"))[name]
    if heard := what_is_heard(audible_figures(ir.samples, ir.sample_rate), then):
        verdict = f"This could be heard: {', '.join(heard)}"
    elif miss < 1e-3:
        verdict = "This could not be heard, but stored sounds keep their samples"
    else:
        verdict = "Tone, decay and onset hold, so it may pass for another take"
    raise AssertionError(
        f"{name} nulls to {20 * np.log10(miss):.0f} dB against its pin, and has {ir.frames} frames "
        f"for {pin['shape'][2]}. {verdict}."
    )


def has_playback(source):
    return "playback" in find_recipe(source).tables()


def wet_pin(ir):
    """Of two notes and a burst of noise, through the IR with its playback."""
    seconds, noise = np.arange(48_000) / 48_000, np.random.RandomState(0).randn(2, 48_000)
    notes = scipy.signal.sawtooth(2 * np.pi * np.outer([146.83, 220], seconds))
    dry = 0.2 * notes * np.exp(-5 * seconds) + 0.1 * noise * np.exp(-40 * abs(seconds - 0.7))
    wet = irforge.play_through(irforge.Audio(dry, 48_000), ir).samples
    known = np.pad(wet, ((0, 0), (0, 4 * 48_000)))[:, : 4 * 48_000]  # Its very end may differ.
    return {
        "channels": len(wet),
        "sums": [float(f"{each:.7g}") for each in fingerprint(known)],
        "levels_db": [
            round(float(each), 2) for each in band_levels(known, 125 * 2 ** np.arange(6))
        ],
    }


def assert_keeps_its_wet_sound(name, ir):
    """A lossy codec turns the least difference into other noise, so only its levels can be held."""
    now, pin = wet_pin(ir), json.loads(WET_SOUNDS.read_text(encoding="utf-8"))[name]
    effects = ir.recipe.tables["playback"].get("before", ())
    miss = np.linalg.norm(np.subtract(now["sums"], pin["sums"])) / np.linalg.norm(pin["sums"])
    assert now["channels"] == pin["channels"]
    assert np.allclose(now["levels_db"], pin["levels_db"], rtol=0, atol=0.5)
    assert miss < (0.5 if any(e.get("kind") in ("gsm", "mp3") for e in effects) else _LOOSE[0])


def commands(group=None, path=()):
    for name, command in (group or typer.main.get_command(build_app())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name)), command


def _python_names():
    public = [
        *(getattr(irforge, name) for name in irforge.__all__),
        *(getattr(irforge.generators, name) for name in irforge.generators.__all__),
        *(Axis, Figures, Echo, FrequencyResponse, BandDifference, OctaveEstimate),
    ]
    for each in public:
        yield each.__name__
        if inspect.isfunction(each):
            for place, argument in enumerate(inspect.signature(each).parameters.values()):
                label = "" if argument.kind is argument.KEYWORD_ONLY else f"{place}: "
                default = "" if argument.default is argument.empty else f"={argument.default!r}"
                yield f"{each.__name__}({label}{argument.name}{default})"
        elif dataclasses.is_dataclass(each):
            names = {field.name for field in dataclasses.fields(each)} | set(dir(each))
            private = {"blocks", "bins", "pinned", "resources", "routing", "settle", "settled"}
            private |= {"file_settings", "named_files", "generated", "stored_playback"}
            yield from (f"{each.__name__}.{n}" for n in names - private if not n.startswith("_"))


def surface():
    names = {f"python {name}" for name in _python_names()}
    for name, command in commands():
        flags = (flag for each in command.params for flag in each.opts if flag.startswith("-"))
        names |= {f"irforge {name} {flag}" for flag in flags}
    for name, kind in (
        {"top": Header, "controls": Controls, "output": Finish, "playback": PlaybackSettings}
        | generator_types()
        | STEPS
        | EFFECTS
    ).items():
        for key, declared in kind.settings().items():
            names.add(f"recipe {name}.{key} = {json.dumps(declared.default)}")
            names |= {f"recipe {name}.{key} takes {choice}" for choice in declared.choices}
    for name, action in ACTIONS.items():
        names |= {
            f"route actions/{name} {key}".strip() for key in ("", *action.request.model_fields)
        }
    names |= {
        f"python Generator.{name}" for name in _GENERATORS_MAY_HAVE if hasattr(Generator, name)
    }
    return names | {f"target {name}" for name in TARGETS}


def main():
    files = SOUNDS, FIGURES, WET_SOUNDS
    sounds, figures, wet = (json.loads(each.read_text(encoding="utf-8")) for each in files)
    released = {*sounds}
    stored = {path.relative_to(HERE).as_posix(): path for path in STORED}
    for name, path in (factory_paths() | stored).items():
        if name not in sounds or name not in figures:
            ir = irforge.render(path)
            sums = [float(f"{each:.7g}") for each in fingerprint(ir.samples)]
            sounds.setdefault(
                name, {"shape": [ir.sample_rate, ir.channels, ir.frames], "sums": sums}
            )
            figures.setdefault(name, audible_figures(ir.samples, ir.sample_rate))
        if name not in wet and has_playback(path):
            wet[name] = wet_pin(irforge.render(path))
    for file, pins in zip(files, (sounds, figures, wet), strict=True):
        names = sorted(pins, key=released.__contains__)  # New ones first, so that no line changes.
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(pins[name])}" for name in names)
        file.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8", newline="\n")
    names = surface() | set(SURFACE.read_text(encoding="utf-8").splitlines())
    SURFACE.write_text("\n".join(sorted(names)) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
