"""Fixed-step RK4 for any flow, compiled by LLVM in a few hundredths of a second.

Each step waits on the one before, so several runs in the lanes of a vector cost little more than
one. A lane gets the bits that it would get alone. Stored recipes depend on every detail of this:
never rearrange its arithmetic.
"""

import ctypes
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import binding, ir

from irforge.core.audio import Samples

from .arithmetic import Value, evaluated
from .flow import FORCING, TIME, Flow

_FEW_LANES, _MANY_LANES = 4, 16  # One register with AVX; and enough to keep a core busy.

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [*[_DOUBLE.as_pointer()] * 5, *[_INTEGER] * 5])
_CALLABLE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, *[ctypes.c_int64] * 5)
_COMPILING = threading.Lock()


def solve(
    flow: Flow,
    starts: Samples,
    frames: int,
    stride: int,
    steps: Samples | float,
    parameters: Samples,
    forcing: Samples,
    *,
    is_many: bool = False,
) -> Samples:
    """The states after 0, `stride`, 2 `stride`... steps, as `(runs, flow.state_size, frames)`.

    `starts` has a row for each run, and `steps` are used in turn. `parameters` has a row for each
    of some equal stretches of a run: for all runs, or with one more axis in front. `forcing` is
    one cycle in half steps, with both of its ends. Wider vectors take longer to compile, which pays
    only if there are hundreds of runs to come: `is_many`.
    """
    runs, stretches = len(starts), parameters.shape[-2]
    assert starts.shape[1:] == (flow.state_size,) and parameters.shape[-1] == len(flow.parameters)
    lanes = _FEW_LANES if runs <= 2 * _FEW_LANES or not is_many else _MANY_LANES
    with _COMPILING:
        engine, function = _compiled(flow, lanes)
    states, table = np.empty((runs, flow.state_size, frames)), np.array(forcing, float)
    # Spare lanes repeat the last run.
    blocks = np.minimum(np.arange(runs + -runs % lanes), runs - 1).reshape(-1, lanes)
    rows = parameters.reshape(-1 if parameters.size else 1, stretches * len(flow.parameters))
    by_lane = [
        np.array(each[blocks % len(each)].swapaxes(1, 2), float, order="C")
        for each in (starts, rows, np.reshape(steps, (-1, 1)))
    ]
    for block, first in enumerate(range(0, runs, lanes)):
        arrays = states[first], *(each[block] for each in by_lane), table
        sizes = min(lanes, runs - first), frames, stride, stretches, len(table) // 2
        function(*(each.ctypes.data for each in arrays), *sizes)
    del engine  # Its code had to last until here, though the cache may have dropped it.
    return states


@lru_cache(maxsize=64)
def _compiled(flow: Flow, lanes: int) -> tuple[Any, Callable[..., None]]:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    module = ir.Module()
    _Program(flow, lanes, ir.Function(module, _SIGNATURE, "solve")).write()
    # LLVM fuses a multiply and an add only where the program allows it, whatever the processor has.
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        features=_host_features(), jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine, _CALLABLE(engine.get_function_address("solve"))


def _host_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every system, and its baseline is only slower.
        return ""


_State = list[Value]


class _Program:
    def __init__(self, flow: Flow, lanes: int, function: Any) -> None:
        self._flow, self._builder = flow, ir.IRBuilder(function.append_basic_block())
        self._lanes, self._vector = range(lanes), ir.VectorType(_DOUBLE, lanes)
        self._out, self._start, self._parameters, steps, self._forcing, *sizes = function.args
        self._used, self._frames, self._stride, self._stretches, self._cycle = sizes
        self._step = self._load(steps, _INTEGER(0))
        self._half, self._sixth = self._step / 2, self._step / 6

    def write(self) -> None:
        build, flow = self._builder, self._flow

        def next_frame(frame: Any, state: _State) -> _State:
            stretch = build.udiv(build.mul(frame, self._stretches), self._frames)
            first = build.mul(stretch, _INTEGER(len(flow.parameters)))
            parameters = {
                name: self._load(self._parameters, build.add(first, _INTEGER(number)))
                for number, name in enumerate(flow.parameters)
            }
            after = self._loop(self._stride, state, lambda _, now: self._advance(now, parameters))
            self._store(after, build.add(frame, _INTEGER(1)))
            return after

        start = [self._load(self._start, _INTEGER(row)) for row in range(flow.state_size)]
        self._store(start, _INTEGER(0))
        self._loop(build.sub(self._frames, _INTEGER(1)), start, next_frame)
        build.ret_void()

    def _advance(self, state: _State, parameters: dict[str, Value]) -> _State:
        flow, half = self._flow, self._half
        now = state[: len(flow.variables)]
        inputs = [self._inputs(state[-1] * 2 + n) if flow.is_driven else {} for n in range(3)]

        def slopes(at: Sequence[Value], half_steps: int) -> list[Value]:
            names = dict(zip(flow.variables, at, strict=True)) | parameters | inputs[half_steps]
            return [evaluated(slope, names) for slope in flow.slopes]

        def ahead(by: Value, rates: Sequence[Value]) -> list[Value]:
            return [each + by * rate for each, rate in zip(now, rates, strict=True)]

        k1 = slopes(now, 0)
        k2 = slopes(ahead(half, k1), 1)
        k3 = slopes(ahead(half, k2), 1)
        k4 = slopes(ahead(self._step, k3), 2)
        sums = [a + (b + c) * 2 + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
        return ahead(self._sixth, sums) + ([self._counted(state[-1])] if flow.is_driven else [])

    def _inputs(self, half_steps: Value) -> dict[str, Value]:
        if FORCING not in self._flow.names_used:
            return {TIME: half_steps * self._half}
        build = self._builder
        places = (build.fptosi(each, _INTEGER) for each in self._by_lane(half_steps))
        return {FORCING: self._joined([build.load(build.gep(self._forcing, [n])) for n in places])}

    def _counted(self, steps: Value) -> Value:
        build, following = self._builder, steps + 1
        if FORCING not in self._flow.names_used:
            return following
        cycle = self._joined([build.sitofp(self._cycle, _DOUBLE)] * len(self._lanes))
        inside = build.fcmp_ordered("<", following.raw, cycle.raw)
        return Value(build, build.select(inside, following.raw, following.lifted(0).raw))

    def _by_lane(self, value: Value) -> list[Any]:
        return [self._builder.extract_element(value.raw, _INTEGER(lane)) for lane in self._lanes]

    def _joined(self, numbers: Sequence[Any]) -> Value:
        vector = self._vector(None)
        for lane, number in enumerate(numbers):
            vector = self._builder.insert_element(vector, number, _INTEGER(lane))
        return Value(self._builder, vector)

    def _load(self, array: Any, index: Any) -> Value:
        build = self._builder
        vectors = build.bitcast(array, self._vector.as_pointer())
        return Value(build, build.load(build.gep(vectors, [index]), align=8))

    def _store(self, state: _State, frame: Any) -> None:
        """Each lane into its own run's rows. A spare one writes the last run's again."""
        build, last = self._builder, self._builder.sub(self._used, _INTEGER(1))
        runs = [
            build.select(build.icmp_signed("<", lane, last), lane, last)
            for lane in map(_INTEGER, self._lanes)
        ]
        for row, value in enumerate(state):
            for run, number in zip(runs, self._by_lane(value), strict=True):
                rows = build.add(build.mul(run, _INTEGER(len(state))), _INTEGER(row))
                place = build.add(build.mul(rows, self._frames), frame)
                build.store(number, build.gep(self._out, [place]))

    def _loop(self, count: Any, state: _State, body: Callable[[Any, _State], _State]) -> _State:
        """The state after `count` turns of `body`, which takes the turn's number too."""
        build = self._builder
        before, (head, inside, after) = build.block, (build.append_basic_block() for _ in range(3))
        build.branch(head)
        build.position_at_end(head)
        index, carried = build.phi(_INTEGER), [Value(build, build.phi(self._vector)) for _ in state]
        build.cbranch(build.icmp_signed("<", index, count), inside, after)
        build.position_at_end(inside)
        results = body(index, carried)
        index.add_incoming(_INTEGER(0), before)
        index.add_incoming(build.add(index, _INTEGER(1)), build.block)
        for each, first, following in zip(carried, state, results, strict=True):
            each.raw.add_incoming(first.raw, before)
            each.raw.add_incoming(following.raw, build.block)
        build.branch(head)
        build.position_at_end(after)
        return carried
