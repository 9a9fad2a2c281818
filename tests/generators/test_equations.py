import builtins
import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from irforge import IrforgeError, IrforgeWarning
from irforge.generators import solver
from irforge.generators.equations import Equations
from irforge.generators.expressions import parse
from irforge.generators.frequency_axis import at_knots
from irforge.generators.gliding import Glide
from irforge.generators.lorenz import Lorenz
from support.commands import EFFORT, PROJECT
from support.make import generated
from support.measure import RATE, t30

LORENZ = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
THOMAS = {"x": "sin(y) - 0.18*x", "y": "sin(z) - 0.18*y", "z": "sin(x) - 0.18*z"}
VAN_DER_POL = {"x": "v", "v": "5*(1 - x^2)*v - x + 5*cos(2.466*t)"}
CHUA = {
    "x": "15.6*(y - 0.286*x + 0.2143*(abs(x + 1) - abs(x - 1)))",
    "y": "x - y + z",
    "z": "-28*y",
}
CHEN = {"x": "35*(y - x)", "y": "-7*x - x*z + 28*y", "z": "x*y - 3*z"}


@pytest.mark.parametrize(
    ("equations", "slopes"),
    [
        (LORENZ, lambda _, x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z)),
        (VAN_DER_POL, lambda t, x, v: (v, 5 * (1 - x**2) * v - x + 5 * np.cos(2.466 * t))),
        (
            {"a": "-b^3 + tanh(3*a) / (2 + sin(40*b))", "b": "max(a, -9) - min(b, 9)*2^-2 - -1"},
            lambda _, a, b: (-(b**3) + np.tanh(3 * a) / (2 + np.sin(40 * b)), a - b / 4 + 1),
        ),
    ],
)
def test_trajectories_agree_with_dop853(equations, slopes):
    system = Equations(equations=equations, start=[1] * len(equations), step=0.001)
    times = np.arange(3000) * system.step
    truth = solve_ivp(
        lambda t, state: slopes(t, *state), (0, 3), system.start, "DOP853", times, rtol=1e-12,
        atol=1e-12,
    )  # fmt: skip
    ours = system.run(system.initial_state(0), 3000)[: len(equations)]
    assert ours == pytest.approx(truth.y, abs=1e-5)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"equations": CHUA, "start": [0.7, 0, 0]},
        {"equations": CHEN, "start": [-10, 0, 37], "step": 0.003},
        {"equations": VAN_DER_POL},
        {"equations": THOMAS, "step": 0.1},
    ],
    ids=["rossler", "chua", "chen", "van der pol", "thomas"],
)
def test_a_published_system_has_the_decay_that_is_asked_for(settings):
    ir = generated("equations", decay_seconds=1.5, output={}, **settings)
    assert t30(ir) == pytest.approx(1.5, rel=0.1)


def digests():
    swept = Lorenz(rho={100: 28, 16_000: 220})
    glide = Glide(20 * at_knots({125: 3.6, 8000: 1.2}, log=True), 4, 20_000, RATE)
    runs = [
        swept.run(swept.initial_state(7), glide.run_frames, 4, glide.parameters(swept.values)),
        *(
            each.run(each.initial_state(7), 50_000, 4)
            for each in (Equations(equations=THOMAS, step=0.1), Equations(equations=VAN_DER_POL))
        ),
    ]
    return [hashlib.sha256(run.astype("<f8").tobytes()).hexdigest()[:16] for run in runs]


PINNED = ["68a62675df48f37c", "cd0d5610e61ae85a", "ccc2adf297a9e1d3"]


def test_trajectories_with_tables_and_sines_are_the_same_to_the_bit():
    assert digests() == PINNED


def test_they_are_also_with_simd_off():
    from numpy._core._multiarray_umath import __cpu_dispatch__

    plain = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX",
        "PYTHONPATH": os.pathsep.join([str(PROJECT / "tests"), str(PROJECT / "tests/generators")]),
    }
    code = "import test_equations; print(*test_equations.digests())"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | plain)
    assert printed.decode().split() == PINNED


def test_changing_a_parameter_compiles_nothing():
    equations = LORENZ | {"y": "x*(heat - z) - y"}
    generated("equations", equations=equations, parameters={"heat": 28}, decay_seconds=0.3)
    before = solver._compiled.cache_info().misses
    for heat in (35, {100: 28, 8000: 45}):
        generated("equations", equations=equations, parameters={"heat": heat}, decay_seconds=0.3)
    assert solver._compiled.cache_info().misses == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x + ", "at its end"),
        ("10 (y - x)", r'character 4 \("\(y - x\)"\), a sign is missing'),
        ("xy - z", r"write x\*y"),
        ("exp(x)", 'no function "exp"'),
        ("x^0.5", "whole number"),
        ("0,5*x", "a point, not a comma"),
        ("rho*x", "give it a value in parameters"),
        ("__import__('os')", 'no function "__import__"'),
        ("x.real", '"." does not belong'),
        ("(" * 33 + "x" + ")" * 33, "32 deep"),
        ("x+" * 250 + "x", "the limit is 500"),
    ],
)
def test_an_error_points_at_the_place(text, words):
    with pytest.raises(IrforgeError, match=words):
        generated("equations", equations=LORENZ | {"x": text})


def test_an_equation_pasted_from_a_paper_is_read():
    assert parse("\u2212x\u00b7y + z\u00b2", "xyz") == parse("-x*y + z**2", "xyz")


@pytest.mark.parametrize(
    ("equations", "words"),
    [({"x": "-x"}, "standstill"), ({"x": "x^2"}, "blows up"), ({"x": "y", "y": "-x"}, "chaotic")],
)
def test_a_system_with_no_tail_is_explained(equations, words):
    with pytest.raises(IrforgeError, match=words):
        generated("equations", equations=equations)


def test_an_unused_parameter_is_named():
    with pytest.warns(IrforgeWarning, match="parameter q"):
        generated("equations", parameters={"q": 1}, decay_seconds=0.3)


TERMS = st.recursive(
    st.sampled_from(["x", "y", "z", "t", "0", "1", "0.3", "1e300", "1e-320"]),
    lambda term: st.one_of(
        st.builds("({} {} {})".format, term, st.sampled_from("+-*/"), term),
        st.builds("{}({})".format, st.sampled_from(["abs", "sin", "cos", "tanh", "-"]), term),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), term, term),
        st.builds("({})^{}".format, term, st.integers(-3, 17)),
    ),
    max_leaves=8,
)
SCRAPS = st.lists(
    st.sampled_from([*"xyt+-*/^(),.'\"[]{}\\%;:@#\0\n 1e", "sin", "lambda", "__class__", "eval"]),
    max_size=12,
).map("".join)


@pytest.mark.filterwarnings("ignore::irforge.IrforgeWarning")
def test_any_text_gives_an_ir_or_an_error():
    outcomes = []

    @settings(max_examples=60 * EFFORT)
    @given(TERMS | SCRAPS | st.text(max_size=12), st.sampled_from(["1", "1e-3"]))
    def check(text, weight):
        equations = LORENZ | {"x": f"10*(y - x) + {weight}*{text}"}
        try:
            ir = generated("equations", equations=equations, system_time=40, sample_rate=8000)
        except IrforgeError:
            outcomes.append(False)
        else:
            assert np.isfinite(ir).all()
            outcomes.append(True)

    check()
    assert set(outcomes) == {True, False}


def test_an_expression_never_reaches_python(monkeypatch):
    generated("equations", decay_seconds=0.3)  # So that every module is loaded.
    for name in ("eval", "exec", "compile"):
        monkeypatch.delattr(builtins, name)
    # As names of variables, Python's and LLVM's own words mean nothing.
    equations = {"print": "10*(ret - print)", "ret": "print*(28 - os) - ret"}
    equations |= {"os": "print*ret - 8/3*os"}
    ours = generated("equations", equations=equations, decay_seconds=0.3)
    assert (ours == generated("equations", equations=LORENZ, decay_seconds=0.3)).all()
