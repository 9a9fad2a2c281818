import numpy as np
import pytest
import scipy.ndimage

from irforge import IrforgeError, IrforgeWarning
from irforge.generators import along_source
from irforge.generators.frequency_axis import read_at
from support.commands import report
from support.make import generated, load
from support.measure import (
    OCTAVES,
    RATE,
    balance_db,
    band_levels,
    correlation,
    octave,
    octave_t30,
)

ROSSLER = {"equations": {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}, "step": 0.05}


def joined(table, hz):
    return np.exp(np.interp(np.log(hz), np.log(list(table)), np.log(list(table.values()))))


@pytest.mark.parametrize(
    "table", [{125: 3.6, 1000: 3.0, 8000: 1.2}, {125: 0.8, 2000: 1.6, 8000: 1.0}]
)
@pytest.mark.parametrize(
    ("kind", "settings"),
    [("lorenz", {}), ("duffing", {}), ("equations", ROSSLER | {"parameters": {"c": 5.7}})],
)
def test_a_table_of_decay_times_is_each_octaves_t30(kind, settings, table):
    ir = generated(kind, decay_seconds=table, output={}, **settings)
    assert [octave_t30(ir, hz) for hz in OCTAVES] == pytest.approx(joined(table, OCTAVES), rel=0.1)
    assert abs(balance_db(ir)) < 1


@pytest.mark.parametrize("table", [{100: 55, 10_000: 110}, {100: 400, 16_000: 50}])
@pytest.mark.parametrize("waveform", ["sine", "saw"])
def test_a_table_of_echo_times_places_each_octaves_first_echo_in_the_centre(table, waveform):
    ir = generated("periodic", waveform=waveform, echo_ms=table)
    for hz in OCTAVES:
        wanted = joined(table, hz) * RATE / 1000
        # Forwards and then backwards, so that the filter adds no delay.
        band = octave(octave(ir, hz)[:, ::-1], hz)[:, ::-1][:, : round(1.5 * wanted)]
        power = np.square(band).sum(axis=0)
        assert power @ np.arange(len(power)) / power.sum() == pytest.approx(wanted, rel=0.05)
        assert correlation(*band) > 0.99


@pytest.mark.parametrize(
    ("kind", "swept", "plain"),
    [
        ("lorenz", {"rho": {100: 28, 16_000: 220}}, {}),
        ("duffing", {"drive": {100: 0.6, 12_000: 4.2}}, {}),
        (
            "equations",
            ROSSLER | {"parameters": {"c": {200: 2.6, 12_000: 6.5}}},
            ROSSLER | {"parameters": {"c": 5.7}},
        ),
    ],
)
def test_a_table_through_periodic_windows_has_as_even_a_tone_as_a_number(kind, swept, plain):
    table, number = (
        np.ptp(band_levels(generated(kind, output={}, **each), OCTAVES)) for each in (swept, plain)
    )
    assert table < number + 1


def test_lorenz_swept_into_order_has_a_tail_below_and_bare_echoes_above():
    ir = generated("lorenz", rho={1000: 28, 3000: 300})

    def in_the_loudest_fiftieth(hz):
        power = np.sort(np.square(octave(ir, hz)).sum(axis=0))
        return power[-len(power) // 50 :].sum() / power.sum()

    assert in_the_loudest_fiftieth(500) < 0.7
    assert in_the_loudest_fiftieth(8000) > 0.98


def test_a_table_with_no_chaos_or_no_motion_is_explained():
    with pytest.warns(IrforgeWarning, match="bare echoes"):
        generated("lorenz", rho={100: 300, 8000: 350}, decay_seconds=0.5)
    with pytest.warns(IrforgeWarning, match="standstill.* 125 Hz"):
        generated("lorenz", rho={200: 5, 1000: 40}, decay_seconds=0.5)
    with pytest.raises(IrforgeError, match="standstill"):
        generated("lorenz", rho={100: 2, 8000: 10})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rho": {100: 28, 8000: 900}}, "400"),
        ({"step": {100: 0.01}}, "step"),
        ({"rho": {"low": 28}}, "low"),
        ({"rho": {100: 28, 8000: 40}, "part": "power"}, 'Use part = "complex"'),
    ],
)
def test_a_bad_table_is_refused(settings, words):
    with pytest.raises(IrforgeError, match=words):
        generated("lorenz", **settings)


def test_a_table_can_be_set_from_the_shell_with_units():
    table = 'generator.decay_seconds={125 = "1.5 s", 8k = "500 ms"}'
    ir = load(report("render", "lorenz", "--set", table)["file"])
    assert [octave_t30(ir, hz) for hz in (125, 8000)] == pytest.approx([1.5, 0.5], rel=0.1)


def test_along_source_puts_each_value_where_its_frequency_is_made():
    values = along_source({100: 1.0, 10_000: 100.0}, RATE, RATE, log=True)
    assert values[[100, 1000, 10_000]] == pytest.approx([1, 10, 100], rel=0.01)
    assert (values == values[::-1]).all()


@pytest.mark.parametrize(
    "seed", [9, *(pytest.param(n, marks=pytest.mark.thorough) for n in (2, 4))]
)
def test_no_one_tone_outlasts_the_tail(seed):
    """With seed 9, the phase between the two runs jumps at 139 Hz."""
    table = {40: 4.4, 125: 2.7, 1000: 2.7, 2000: 2.0, 8000: 0.8, 16_000: 0.4}
    ir = generated("lorenz", seed=seed, decay_seconds=table)
    for hz in (125, 250, 500):
        power = np.square(octave(ir, hz)).sum(axis=0)
        assert power[round(4.5 * RATE) :].sum() < 1e-7 * power.sum()


@pytest.mark.parametrize(("periodic", "mode"), [(True, "grid-wrap"), (False, "mirror")])
def test_a_signal_is_read_between_its_frames_as_scipy_reads_it(periodic, mode):
    random = np.random.RandomState(0)
    signal, clock = random.randn(500), random.uniform(-700, 1200, 20_000)
    wanted = scipy.ndimage.map_coordinates(signal, clock[None], order=5, mode=mode)
    assert read_at(signal, clock, periodic=periodic) == pytest.approx(wanted, abs=1e-12)
