"""`python -m training FOLDER`: new weights for the network, from any folder of dry speech."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from irforge.speech.network import WEIGHTS_FILE
from training.examples import make_examples
from training.fitting import fit

_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".ogg")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("folder", type=Path, help="dry speech, by as many speakers as there are")
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS_FILE)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--takes", type=int, default=24_000, help="how many to simulate")
    parser.add_argument("--epochs", type=int, default=12)
    given = parser.parse_args()
    voices = sorted(path for path in given.folder.rglob("*") if path.suffix.lower() in _SUFFIXES)
    if not voices:
        parser.error(f"{given.folder} holds no audio file: {', '.join(_SUFFIXES)}")

    print(f"Simulating {given.takes} takes from {len(voices)} files", flush=True)
    examples = make_examples(voices, given.takes, given.seed)
    print("Training", flush=True)
    weights = fit(examples, given.epochs, given.seed)
    with given.output.open("wb") as file:
        halves: dict[str, Any] = {name: each.astype(np.float16) for name, each in weights.items()}
        np.savez_compressed(file, **halves)
    print(f"Wrote {given.output}, {given.output.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
