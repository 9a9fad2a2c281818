"""A measured head, from a SOFA file (AES69), which is HDF5."""

from pathlib import Path
from typing import Any

import numpy as np

from irforge.core import limits
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError, blame
from irforge.dsp.spatial.heads import MeasuredHead, unit_vectors
from irforge.dsp.temporal.cutting import fix_length
from irforge.files.paths import check_readable
from irforge.files.safety import note_input

_LONGEST_SECONDS = 0.1  # More is a room as well as a head.
_MOST_SAMPLES = 100_000_000
_WAY_OUT = "Use one of a head, in the convention SimpleFreeFieldHRIR."


def read_sofa(path: Path) -> MeasuredHead:
    import h5py

    check_readable(path)
    note_input(path)
    with blame(str(path)):
        try:
            with path.open("rb") as opened, h5py.File(opened, "r") as file:
                return _head_in(file)
        except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
            raise IrforgeError(f"It is not a SOFA file, or it is damaged. {_WAY_OUT}") from error


def _head_in(file: Any) -> MeasuredHead:
    if "Data.IR" not in file or file["Data.IR"].ndim != 3 or file["Data.IR"].shape[1] != 2:
        raise IrforgeError(f"It does not hold impulse responses for two ears. {_WAY_OUT}")
    stored, rate = file["Data.IR"], limits.check_rate(float(np.ravel(file["Data.SamplingRate"])[0]))
    delays = np.broadcast_to(file.get("Data.Delay", 0), stored.shape[:2]).round().astype(int)
    frames = stored.shape[2] + int(np.ptp(delays))
    if frames > _LONGEST_SECONDS * rate or 2 * len(stored) * frames > _MOST_SAMPLES:
        raise IrforgeError(
            f"It has {len(stored)} responses of {frames / rate:.2g} s. The limits are "
            f"{_LONGEST_SECONDS} s, and {_MOST_SAMPLES // 10**6} million samples in all. {_WAY_OUT}"
        )
    rows = fix_length(np.asarray(stored, float).reshape(-1, stored.shape[2]), frames)
    for row, delay in zip(rows, (delays - delays.min()).ravel(), strict=True):
        row[:] = np.roll(row, delay)
    places = np.broadcast_to(_cartesian(file["SourcePosition"]), (len(stored), 3))
    distances = np.linalg.norm(places, axis=1)
    if not (np.isfinite(rows).all() and rows.any() and (distances > 0).all()):
        raise ValueError("Its numbers make no sense.")
    # Of several distances, the furthest is most like a speaker's.
    far = distances > 0.9 * distances.max()
    responses = rows.reshape(len(stored), 2, frames)[far]
    return MeasuredHead(places[far] / distances[far, None], responses, rate)


def _cartesian(positions: Any) -> Samples:
    """As rows of metres ahead, to the left and up."""
    kind, values = positions.attrs.get("Type", b"spherical"), np.asarray(positions, float)
    if "cartesian" in str(kind).lower():
        return values
    places: Samples = unit_vectors(values[:, 0], values[:, 1]) * values[:, 2:]
    return places
