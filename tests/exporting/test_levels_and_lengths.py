"""IRs that are too loud or too long for their loader."""

import numpy as np
import pytest

from support.commands import report
from support.make import decaying, load, save
from support.measure import RATE, null_db


def exported(samples, target):
    results = report("export", save("ir.wav", samples), "--for", target)["results"]
    return np.concatenate([load(each["file"]) for each in results])


def test_an_ir_above_full_scale_keeps_its_level_and_is_not_clipped():
    loud = 10 * decaying(0.1, channels=2)
    assert null_db(exported(loud, "webaudio"), loud) < -120


def test_a_pair_keeps_its_balance_when_only_one_input_is_above_full_scale():
    left, right = decaying(0.1, channels=2) * [[10], [1]]
    assert (
        null_db(exported([left, right], "pair"), np.stack([left, 0 * left, 0 * left, right])) < -120
    )


@pytest.mark.parametrize(
    ("target", "frames"),
    [
        ("helix-1024", 1024),
        ("helix", 2048),
        ("axe-fx", 2048),
        ("nam", 8192),
        ("axe-fx-fullres", 65_536),
    ],
)
def test_a_long_ir_is_cut_to_the_loaders_length_and_ends_without_a_click(target, frames):
    ringing = np.cos(2 * np.pi * 1500 * np.arange(2 * RATE) / RATE)
    (result,) = exported(0.5 * ringing, target)
    assert len(result) == frames
    assert result[:-256] == pytest.approx(0.99 * ringing[: frames - 256], abs=1e-3)
    assert abs(result[-4:]).max() < 0.01
