"""What was released: sounds and names. Running this adds what is new, and changes nothing."""

import dataclasses
import inspect
import json
from pathlib import Path

import numpy as np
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
from irforge.recipe.factory import factory_paths
from irforge.recipe.model import Header
from irforge.recipe.registry import generator_types

HERE = Path(__file__).parent
SOUNDS, SURFACE = HERE / "sounds.json", HERE / "surface.txt"
STORED = sorted(HERE.glob("format-*/*.toml"))


def fingerprint(samples):
    """Sums with fixed random signs. Two differ by about as much as the waveforms do."""
    flat = samples.T.ravel()
    folded = np.pad(flat, (0, -len(flat) % 12)).reshape(-1, 12)
    return (folded * np.random.RandomState(0).choice((-1, 1), folded.shape)).sum(axis=0)


def assert_keeps_its_sound(name, samples, sample_rate):
    pin = json.loads(SOUNDS.read_text(encoding="utf-8"))[name]
    assert np.allclose([sample_rate, *samples.shape], pin["shape"], rtol=1e-3)
    assert np.linalg.norm(fingerprint(samples) - pin["sums"]) < 3e-4 * np.linalg.norm(pin["sums"])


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
        *(Figures, Echo, FrequencyResponse, BandDifference),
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
            private |= {"file_settings", "named_files", "generated"}
            yield from (f"{each.__name__}.{n}" for n in names - private if not n.startswith("_"))


def surface():
    names = {f"python {name}" for name in _python_names()}
    for name, command in commands():
        flags = (flag for each in command.params for flag in each.opts if flag.startswith("-"))
        names |= {f"irforge {name} {flag}" for flag in flags}
    for name, kind in (
        {"top": Header, "controls": Controls, "output": Finish} | generator_types() | STEPS
    ).items():
        for key, declared in kind.settings().items():
            names.add(f"recipe {name}.{key} = {json.dumps(declared.default)}")
            names |= {f"recipe {name}.{key} takes {choice}" for choice in declared.choices}
    return names | {f"target {name}" for name in TARGETS}


def main():
    sounds = json.loads(SOUNDS.read_text(encoding="utf-8"))
    stored = {path.relative_to(HERE).as_posix(): path for path in STORED}
    for name, path in (factory_paths() | stored).items():
        if name not in sounds:
            ir = irforge.render(path)
            sums = [float(f"{each:.7g}") for each in fingerprint(ir.samples)]
            sounds[name] = {"shape": [ir.sample_rate, ir.channels, ir.frames], "sums": sums}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(pin)}" for name, pin in sounds.items())
    SOUNDS.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8", newline="\n")
    names = surface() | set(SURFACE.read_text(encoding="utf-8").splitlines())
    SURFACE.write_text("\n".join(sorted(names)) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
