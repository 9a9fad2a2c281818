"""The judge of time-varying effects, on IRs that are off by a known amount."""

import pytest

from irforge import IR
from irforge.capture.diagnosis.likeness import ListeningTest
from support.make import decaying
from support.measure import RATE, through

HALL = decaying(0.6, seconds=1)


@pytest.fixture(scope="module")
def judge():
    return ListeningTest(lambda audio: through(audio, HALL), 1, 0.5, RATE, RATE)


def test_a_quieter_ir_differs_only_in_loudness(judge):
    found = judge.likeness(IR(HALL / 2, RATE))
    assert found.loudness_db == pytest.approx(-6.02, abs=0.01)
    assert (found.decay_percent, found.tone_db) == pytest.approx((0, 0), abs=0.01)


def test_a_decay_that_is_a_fifth_longer_is_off_by_20_percent(judge):
    longer = IR(decaying(0.72, seconds=1), RATE)
    assert judge.likeness(longer).decay_percent == pytest.approx(20, abs=3)
