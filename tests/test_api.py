import numpy as np
import pytest

import irforge


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: irforge.render({"generator": {}}), "needs a type"),
        (lambda: irforge.render(7), "a name or a path, not int"),
        (lambda: irforge.read_ir(None), "a name or a path"),
        (lambda: irforge.Audio(np.zeros((1000, 2)), 48_000), "transpose them"),
        (lambda: irforge.analyze(np.ones(9)), "takes an IR"),
        (lambda: irforge.render("sun-slap", sample_rate=44_100.5), "whole hertz"),
    ],
)
def test_a_wrong_argument_is_an_irforge_error(call, words):
    with pytest.raises(irforge.IrforgeError, match=words):
        call()


def test_a_rate_may_be_a_float():
    ir = irforge.render("sun-slap", sample_rate=44_100.0)
    assert irforge.read_ir(ir.write("a.wav")).sample_rate == 44_100
