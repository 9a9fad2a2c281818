"""Fixed-step RK4 loops, compiled by numba.

Chaos turns one differing bit into another IR. So these use only + - * /, in a fixed order and
without fastmath, which IEEE 754 makes the same on every machine. Never rearrange them.

Each fills `out[:, i]` with the state after `i * stride` steps.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from irforge.core import notices
from irforge.core.audio import Samples

Loop = TypeVar("Loop", bound=Callable[..., None])

_ONCE = "This happens only once."
_EACH_TIME = "To keep it, set NUMBA_CACHE_DIR to a folder that you can write to."


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if dispatcher.py_func.__module__ == __name__:
            again = _ONCE if dispatcher.stats.cache_path else _EACH_TIME
            notices.announce(f"Compiling the {dispatcher.py_func.__name__} solver. {again}")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def _compiled(loop: Loop) -> Loop:
    try:
        return cast(Loop, numba.njit(loop, cache=True, nogil=True))
    except RuntimeError:  # Neither the install nor the user's cache folder can be written to.
        return cast(Loop, numba.njit(loop, nogil=True))


@_compiled
def lorenz(
    out: Samples, start: Samples, stride: int, step: float, sigma: float, rho: float, beta: float
) -> None:
    def slope(x: float, y: float, z: float) -> tuple[float, float, float]:
        return sigma * (y - x), x * (rho - z) - y, x * y - beta * z

    x, y, z = start
    half, sixth = step / 2, step / 6
    for frame in range(out.shape[1]):
        out[0, frame], out[1, frame], out[2, frame] = x, y, z
        for _ in range(stride):
            x1, y1, z1 = slope(x, y, z)
            x2, y2, z2 = slope(x + half * x1, y + half * y1, z + half * z1)
            x3, y3, z3 = slope(x + half * x2, y + half * y2, z + half * z2)
            x4, y4, z4 = slope(x + step * x3, y + step * y3, z + step * z3)
            x += sixth * (x1 + 2 * (x2 + x3) + x4)
            y += sixth * (y1 + 2 * (y2 + y3) + y4)
            z += sixth * (z1 + 2 * (z2 + z3) + z4)


@_compiled
def duffing(
    out: Samples,
    start: Samples,
    stride: int,
    step: float,
    damping: float,
    linear: float,
    cubic: float,
    force: Samples,
) -> None:
    """`force` covers one cycle of the drive in half steps, both ends included.

    The third state variable counts the steps into that cycle.
    """

    def acceleration(x: float, v: float, push: float) -> float:
        return (push - damping * v) + x * (linear - cubic * x * x)

    x, v, phase = start[0], start[1], int(start[2])
    half, sixth, cycle = step / 2, step / 6, len(force) // 2
    for frame in range(out.shape[1]):
        out[0, frame], out[1, frame], out[2, frame] = x, v, phase
        for _ in range(stride):
            a1 = acceleration(x, v, force[2 * phase])
            v2 = v + half * a1
            a2 = acceleration(x + half * v, v2, force[2 * phase + 1])
            v3 = v + half * a2
            a3 = acceleration(x + half * v2, v3, force[2 * phase + 1])
            v4 = v + step * a3
            a4 = acceleration(x + step * v3, v4, force[2 * phase + 2])
            x += sixth * (v + 2 * (v2 + v3) + v4)
            v += sixth * (a1 + 2 * (a2 + a3) + a4)
            phase = phase + 1 if phase + 1 < cycle else 0
