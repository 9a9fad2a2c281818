"""Fixed-step RK4 for any flow, compiled by LLVM in a few hundredths of a second.

Stored recipes depend on every detail of this: never rearrange its arithmetic.
"""

import ctypes
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import binding, ir

from irforge.core.audio import Samples

from .arithmetic import DOUBLE, Value, evaluated
from .flow import FORCING, TIME, Flow

_INTEGER, _ARRAY = ir.IntType(64), DOUBLE.as_pointer()
_SIGNATURE = ir.FunctionType(ir.VoidType(), [*[_ARRAY] * 4, *[_INTEGER] * 4, DOUBLE])
_CALLABLE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4, *[ctypes.c_int64] * 4, ctypes.c_double)
_COMPILING = threading.Lock()


def solve(
    flow: Flow,
    start: Samples,
    frames: int,
    stride: int,
    step: float,
    parameters: Samples,
    forcing: Samples,
) -> Samples:
    """The state after 0, `stride`, 2 `stride`... steps, as `(flow.state_size, frames)`.

    `parameters` has a row for each of some equal stretches of the run. `forcing` is one cycle in
    half steps, with both of its ends.
    """
    with _COMPILING:
        engine = _compiled(flow)
    states = np.empty((flow.state_size, frames))
    arrays = (states, *(np.array(each, float, order="C") for each in (start, parameters, forcing)))
    assert arrays[1].shape == (flow.state_size,) and arrays[2].shape[1] == len(flow.parameters)
    _CALLABLE(engine.get_function_address("solve"))(
        *(each.ctypes.data for each in arrays),
        *(frames, stride, len(parameters), len(forcing) // 2, step),
    )
    return states


@lru_cache(maxsize=64)
def _compiled(flow: Flow) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    module = ir.Module()
    _Program(flow, ir.Function(module, _SIGNATURE, "solve")).write()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


class _Program:
    def __init__(self, flow: Flow, function: Any) -> None:
        self._flow, self._builder = flow, ir.IRBuilder(function.append_basic_block())
        self._out, self._state, self._parameters, self._forcing, *sizes, step = function.args
        self._frames, self._stride, self._stretches, self._cycle = sizes
        self._step = Value(self._builder, step)

    def write(self) -> None:
        build, flow = self._builder, self._flow
        half, sixth = self._step / 2, self._step / 6
        with self._loop(self._frames) as frame:
            for row in map(_INTEGER, range(flow.state_size)):
                place = build.add(build.mul(row, self._frames), frame)
                self._store(self._load(self._state, row), self._out, place)
            stretch = build.udiv(build.mul(frame, self._stretches), self._frames)
            first = build.mul(stretch, _INTEGER(len(flow.parameters)))
            parameters = {
                name: self._load(self._parameters, build.add(first, _INTEGER(number)))
                for number, name in enumerate(flow.parameters)
            }
            with self._loop(self._stride):
                self._advance(parameters, half, sixth)
        build.ret_void()

    def _advance(self, parameters: dict[str, Value], half: Value, sixth: Value) -> None:
        flow = self._flow
        state = [self._load(self._state, _INTEGER(row)) for row in range(flow.state_size)]
        now = state[: len(flow.variables)]

        def slopes(at: Sequence[Value], half_steps: int) -> list[Value]:
            names = dict(zip(flow.variables, at, strict=True)) | parameters
            if flow.is_driven:
                names |= self._inputs(state[-1] * 2 + half_steps, half)
            return [evaluated(slope, names) for slope in flow.slopes]

        def ahead(by: Value, rates: Sequence[Value]) -> list[Value]:
            return [each + by * rate for each, rate in zip(now, rates, strict=True)]

        k1 = slopes(now, 0)
        k2 = slopes(ahead(half, k1), 1)
        k3 = slopes(ahead(half, k2), 1)
        k4 = slopes(ahead(self._step, k3), 2)
        sums = [a + (b + c) * 2 + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
        after = ahead(sixth, sums) + ([self._counted(state[-1])] if flow.is_driven else [])
        for row, value in enumerate(after):
            self._store(value, self._state, _INTEGER(row))

    def _inputs(self, half_steps: Value, half: Value) -> dict[str, Value]:
        if FORCING not in self._flow.names_used:
            return {TIME: half_steps * half}
        return {FORCING: self._load(self._forcing, self._builder.fptosi(half_steps.raw, _INTEGER))}

    def _counted(self, steps: Value) -> Value:
        build, following = self._builder, steps + 1
        if FORCING not in self._flow.names_used:
            return following
        inside = build.fcmp_ordered("<", following.raw, build.sitofp(self._cycle, DOUBLE))
        return Value(build, build.select(inside, following.raw, DOUBLE(0)))

    def _load(self, array: Any, index: Any) -> Value:
        return Value(self._builder, self._builder.load(self._builder.gep(array, [index])))

    def _store(self, value: Value, array: Any, index: Any) -> None:
        self._builder.store(value.raw, self._builder.gep(array, [index]))

    @contextmanager
    def _loop(self, count: Any) -> Iterator[Any]:
        """What is written inside runs `count` times, and at least once."""
        build = self._builder
        before, body, after = build.block, build.append_basic_block(), build.append_basic_block()
        build.branch(body)
        build.position_at_end(body)
        index = build.phi(_INTEGER)
        index.add_incoming(_INTEGER(0), before)
        yield index
        following = build.add(index, _INTEGER(1))
        index.add_incoming(following, build.block)
        build.cbranch(build.icmp_signed("<", following, count), body, after)
        build.position_at_end(after)
