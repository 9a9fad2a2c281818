"""Chaotic systems with the values that they are published with, typed as a newcomer would."""


def typed(start=(), parameters=None, **equations):
    system = {"type": "equations", "equations": equations, "parameters": parameters or {}}
    return system | {"start": list(start)}


ROSSLER = typed(
    x="-y - z", y="x + a*y", z="b + z*(x - c)", parameters={"a": 0.2, "b": 0.2, "c": 5.7}
)
CHUA = typed(
    x="alpha*(y - 2/7*x + 3/14*(abs(x + 1) - abs(x - 1)))",
    y="x - y + z",
    z="-beta*y",
    parameters={"alpha": 15.6, "beta": 28},
)
PUBLISHED = {
    "rossler": ROSSLER,
    "chua": CHUA,
    "chen": typed(x="35*(y - x)", y="-7*x - x*z + 28*y", z="x*y - 3*z"),
    "lu": typed(x="36*(y - x)", y="20*y - x*z", z="x*y - 3*z"),
    "thomas": typed(x="sin(y) - 0.18*x", y="sin(z) - 0.18*y", z="sin(x) - 0.18*z"),
    "sprott b": typed(x="y*z", y="x - y", z="1 - x*y"),
    "nose-hoover": typed((0, 5, 0), x="y", y="-x + y*z", z="1 - y^2"),
    "burke-shaw": typed(x="-10*(x + y)", y="-y - 10*x*z", z="10*x*y + 4.272"),
    "moore-spiegel": typed(x="y", y="z", z="-z - (6 - 20 + 20*x^2)*y - 6*x"),
    "van der pol": typed(x="v", v="5*(1 - x^2)*v - x + 5*cos(2.466*t)"),
    "lorenz 84": typed(x="-y^2 - z^2 - x/4 + 2", y="x*y - 4*x*z - y + 1", z="4*x*y + x*z - z"),
    "hindmarsh-rose": typed(
        x="y - x^3 + 3*x^2 - z + 3.25", y="1 - 5*x^2 - y", z="0.006*(4*(x + 1.6) - z)"
    ),
    "rabinovich-fabrikant": typed(
        (-1, 0, 0.5),
        x="y*(z - 1 + x^2) + 0.87*x",
        y="x*(3*z + 1 - x^2) + 0.87*y",
        z="-2*z*(1.1 + x*y)",
    ),
    "hyperchaotic rossler": typed(
        (-10, -6, 0, 10), x="-y - z", y="x + 0.25*y + w", z="3 + x*z", w="-0.5*z + 0.05*w"
    ),
}
# Four systems, each with the plane on which it is usually drawn.
PLANES = {
    "lorenz": ({"type": "lorenz"}, {"rho": (0, 330), "sigma": (2, 30)}),
    "duffing": ({"type": "duffing"}, {"drive": (0, 8), "damping": (0.02, 0.8)}),
    "rossler": (ROSSLER | {"step": 0.05}, {"parameters.c": (2, 14), "parameters.a": (0.05, 0.45)}),
    "chua": (CHUA, {"parameters.alpha": (6, 20), "parameters.beta": (10, 40)}),
}


def small(generator, **settings):
    """As a recipe that is quick to render."""
    return {"sample_rate": 16_000, "generator": generator | {"decay_seconds": 1} | settings}


def axes_of(plane):
    x, y = ((f"generator.{key}", *ends) for key, ends in plane.items())
    return {"x": x, "y": y}
