from typing import Annotated, ClassVar, Literal

from pydantic import Field

from irforge.core.declaration import setting, step_setting
from irforge.core.fields import ByFrequency, NumberOrAuto

from .flow import Flow
from .system import SystemGenerator

_FLOW = Flow.of(
    {"x": "sigma*(y - x)", "y": "x*(rho - z) - y", "z": "x*y - beta*z"}, ("sigma", "rho", "beta")
)


class Lorenz(SystemGenerator):
    """The Lorenz attractor's spectrum: a dense, smooth hall with no walls to be heard.

    x' = sigma (y - x),  y' = x (rho - z) - y,  z' = x y - beta z
    """

    chaos_advice = "With the usual sigma and beta, rho from 25 to 90 is chaotic."
    usual_spans: ClassVar = {"rho": (0, 330), "sigma": (2, 30), "beta": (0.2, 6)}

    rho: ByFrequency = setting(
        28.0,
        within=(0, 400),
        by_frequency=True,
        help="Heat: from 25 up is chaotic; more puts ripples in the decay",
    )
    sigma: ByFrequency = setting(
        10.0, within=(0.1, 50), by_frequency=True, help="How tightly x follows y"
    )
    beta: ByFrequency = setting(
        8 / 3, within=(0.1, 10), by_frequency=True, help="How fast z relaxes"
    )
    variables: Annotated[tuple[Literal["x", "y", "z"], ...], Field(min_length=1, max_length=2)] = (
        setting(
            ("x", "y"),
            help="One or two to read: x starts at once, y holds on longer, z blooms late",
            advanced=True,
        )
    )
    start: tuple[float, float, float] = setting(
        (1.0, 1.0, 1.0), help="Where [x, y, z] begin; the seed nudges it", advanced=True
    )
    step: NumberOrAuto = step_setting(0.01, (0.0005, 0.5), "The solver's time step", advanced=True)

    @property
    def flow(self) -> Flow:
        return _FLOW

    @property
    def pilot_time(self) -> float:
        return 2_600
