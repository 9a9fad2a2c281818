"""Where a sound ends up when an IR's channels are decoded or mixed down."""

import numpy as np
import pytest

import irforge
from support.make import UNFINISHED, decaying, recipe, save
from support.measure import null_db


def b_format(layout, azimuth, elevation):
    """A plane wave. The azimuth turns anticlockwise from the front."""
    x, y = np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)])
    z = np.sin(elevation)
    return np.array({"fuma": [0.5**0.5, x, y, z], "ambix": [1, y, z, x]}[layout])[:, None]


@pytest.mark.parametrize("layout", ["fuma", "ambix"])
@pytest.mark.parametrize("degrees", [(0, 0), (60, 0), (180, 0), (-120, 0), (-30, 40), (0, 90)])
def test_ambisonics_is_heard_by_two_cardioids_60_degrees_either_side_of_the_front(layout, degrees):
    azimuth, elevation = np.radians(degrees)
    sound = decaying(0.02)
    path = save("room.wav", b_format(layout, azimuth, elevation) * sound)
    cardioids = (1 + np.cos(elevation) * np.cos(azimuth - np.radians([[60], [-60]]))) / 2
    assert null_db(irforge.read_ir(path, layout=layout).samples, cardioids * sound) < -120


@pytest.mark.parametrize(
    ("before", "after", "matrix"),
    [
        ("stereo", "mono", [[0.5, 0.5]]),
        ("true-stereo", "mono", [[0.5, 0.5, 0.5, 0.5]]),
        ("true-stereo", "stereo", [[1, 0, 1, 0], [0, 1, 0, 1]]),
        ("mono", "stereo", [[1], [1]]),
        ("stereo", "true-stereo", [[1, 0], [0, 0], [0, 0], [0, 1]]),
    ],
)
def test_another_layout_keeps_the_level_of_a_centred_sound(before, after, matrix):
    room = decaying(0.05, channels=len(matrix[0]))
    generator = {"type": "file", "path": save("room.wav", room), "layout": before}
    ir = irforge.render(recipe(channels=after, generator=generator, output=UNFINISHED))
    assert null_db(ir.samples, np.array(matrix) @ room) < -120
