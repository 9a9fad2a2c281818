import pytest

from irforge import IrforgeError
from support.make import generated, impulse, network
from support.measure import RATE, null_db


def listed(*sections, **more):
    return [{"delay_ms": ms, "gain": gain, **more} for ms, gain in sections]


def assert_same_shape(ir, wanted):
    assert null_db(ir, wanted / abs(wanted).max()) < -200


def test_a_network_is_its_transfer_function():
    combs = listed((11, 0.7)) + listed((7, -0.5), feedback=True)
    ir = generated(
        "network",
        channels="mono",
        taps=listed((43, 0.7)),
        allpasses=listed((3.7, 0.7)),
        combs=combs,
    )
    assert_same_shape(
        ir,
        network(impulse(0, ir.shape[1]), RATE, [(43, 0.7)], [(3.7, 0.7)], [(11, 0.7)], [(7, -0.5)]),
    )
    assert abs(ir[0, -200:]).max() < 1e-5


def test_parallel_combs_are_summed():
    loops = [(5, 0.6), (7, 0.5)]
    ir = generated(
        "network", channels="mono", combs=listed(*loops, feedback=True), parallel_combs=True
    )
    assert_same_shape(
        ir, sum(network(impulse(0, ir.shape[1]), RATE, feedback=[each]) for each in loops)
    )


@pytest.mark.parametrize(("gain", "words"), [(1, "0.999"), (0.999, "the limit is 120 s")])
def test_a_loop_cannot_be_unstable_or_endless(gain, words):
    with pytest.raises(IrforgeError, match=words):
        generated("network", combs=listed((100, gain), feedback=True))
