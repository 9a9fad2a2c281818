import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from irforge.dsp.temporal.extent import audible_frames


@given(st.integers(1, 5000), st.floats(-150, -1), st.floats(0, 20), st.integers(0, 3000))
@example(1024, -60, 5, 1024)
def test_what_follows_the_audible_frames_is_just_under_the_floor(frames, floor_db, nepers, silent):
    sound = np.random.default_rng(0).normal(size=(2, frames))
    sound = np.pad(sound * np.exp(-np.linspace(0, nepers, frames)), ((0, 0), (0, silent)))
    audible, floor = audible_frames(sound, floor_db), np.sum(sound**2) * 10 ** (floor_db / 10)
    assert np.sum(sound[:, audible:] ** 2) <= floor < np.sum(sound[:, audible - 1 :] ** 2)
