import numpy as np
import pytest

import irforge
from support.make import decaying, room, stepped
from support.measure import (
    RATE,
    balance_db,
    db,
    energy,
    middle_t30,
    octave,
    same_length,
    side_over_mid,
)


def test_width_by_frequency():
    result = stepped(room(), "width", amount={"200": 0.2, "2000": 1.5})
    for hz, amount in ((100, 0.2), (4000, 1.5)):
        now, before = (side_over_mid(octave(each, hz)) for each in (result, room()))
        assert now / before == pytest.approx(amount, rel=0.03)


def test_a_tap_comes_at_its_time_level_and_side():
    given = decaying(0.3, 2)
    result = stepped(given, "reflections", taps=[[14, -6, -0.5]])
    added = np.subtract(*same_length(result, given))
    assert abs(added[0]).argmax() / RATE == pytest.approx(0.014, abs=1e-4)
    assert db(energy(added) / energy(given)) == pytest.approx(-6, abs=0.1)
    assert balance_db(added) == pytest.approx(db(np.tan(3 * np.pi / 8) ** 2), abs=0.1)


def test_a_larger_room_takes_longer_to_become_dense_and_keeps_its_energy_and_decay():
    given, mixing_times = room(), []
    for size in (5, 15, 40):
        result = stepped(given, "reflections", size_metres=size)
        assert db(energy(result) / energy(given)) == pytest.approx(0, abs=0.3)
        assert middle_t30(result) == pytest.approx(middle_t30(given), rel=0.03)
        mixing_times.append(irforge.analyze(irforge.IR(result, RATE)).mixing_time_seconds)
    assert 0.015 < mixing_times[0] < mixing_times[1] < mixing_times[2] < 0.15


@pytest.mark.parametrize("settings", [{"size_metres": 20}, {"taps": [[14, -6, -0.5]]}])
def test_the_level_is_that_of_the_reflections_alone(settings):
    without, usual, louder = (
        stepped(room(), "reflections", level_db=level, **settings) for level in (-60, 0, 6)
    )
    assert db(energy(louder - without) / energy(usual - without)) == pytest.approx(6, abs=0.01)
