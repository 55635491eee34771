"""Comparisons on traces."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .harness import Bench, agree, timed

FORMULAS = {
    "reached": "F([X]>=v)",
    "rise then fall": "F([X]>=y1 & F([X]=<y2))",
    "maximum": "G([X]=<v) & F([X]=v)",
    "amplitude": "Exists([m1,m2], G([X]=<m1) & F([X]=m1) & G([X]>=m2) & F([X]=m2) & h=m1-m2)",
    "two oscillations": "F([X]>x & F([X]<y & F([X]>x & F([X]<y)))) & x-y>h",
    "successive peaks": "F(d([X])/dt>=0 & X(d([X])/dt<0 & Time=t1 & (d([X])/dt<0) U "
    "(d([X])/dt>=0 & (d([X])/dt>=0) U (d([X])/dt<0 & Time=t2)))) & p=t2-t1",
}
GENERIC = ("--solver", "generic", "--simplify", "none")


def long_trace(bench: Bench, size: int) -> tuple[Path, NDArray[np.float64]]:
    times = np.arange(size) / 2
    values = np.round(2 + np.sin(times / 3.8) + 0.1 * np.sin(times / 17.3), 6)
    path = bench.scratch / f"{size}.csv"
    if not path.exists():
        with path.open("w") as file:
            file.write("Time,X\n")
            file.writelines(f"{time},{value}\n" for time, value in zip(times, values, strict=True))
    return path, values


def solver(bench: Bench) -> None:
    from .algorithm1 import Solver

    trace = bench.write("toy.csv", bench.run("example", "toy.csv")[0])
    for name, formula in FORMULAS.items():
        peer = Solver(formula, trace)
        domain, theirs = timed(peer.domain)
        pieces = bench.answer("domain", formula, trace, "--exact", *GENERIC)[0]["pieces"]
        agree(bool(pieces) and all(peer.covers(domain, piece) for piece in pieces), name)
        bench.record(name, bench.solve(formula, trace, *GENERIC)[1], theirs)


def growth(bench: Bench) -> None:
    traces = [long_trace(bench, size)[0] for size in (100_000, 1_000_000)]
    for name, formula in FORMULAS.items():
        small, large = (bench.solve(formula, trace, *GENERIC)[1] for trace in traces)
        bench.record(name, small, large)


def dedicated(bench: Bench) -> None:
    trace, x = long_trace(bench, 1_000_000)

    def peaks() -> NDArray[np.intp]:
        return np.flatnonzero(np.diff((np.diff(x) < 0).astype(np.int8)) == 1)

    theirs = min(timed(peaks)[1] for _ in range(5))
    for formula in [
        "amplitude([X],[h])",
        "period([X],[p,d1,d2])",
        "periodErrors([X],[p,e1,e2,e3])",
        "distanceSuccPeaks([X],[p])",
    ]:
        bench.record(formula.split("(")[0], bench.solve(formula, trace)[1], theirs)


def windows(bench: Bench) -> None:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    trace, x = long_trace(bench, 200_000)

    def ahead(extreme: Callable[..., NDArray[np.float64]], width: int) -> NDArray[np.float64]:
        return extreme(x, 2 * width + 1, mode="nearest", origin=-width)

    cases: dict[str, tuple[str, Callable[[], np.float64]]] = {
        "always within": ("G(F[0,20]([X]>=v))", lambda: ahead(maximum_filter1d, 20).min()),
        "holds for": ("F(G[0,2000]([X]>=v))", lambda: ahead(minimum_filter1d, 2000).max()),
        "response": (
            "G([X]>2.9-v -> F[0,20]([X]>2.7+v))",
            lambda: np.maximum(2.9 - x, ahead(maximum_filter1d, 20) - 2.7).min(),
        ),
    }
    for name, (formula, peer) in cases.items():
        answer, ours = bench.solve(formula, trace)
        agree(abs(answer["pieces"][0][0]["value"] - peer()) < 1e-9, name)
        bench.record(name, ours, min(timed(peer)[1] for _ in range(5)))


def monitor(bench: Bench) -> None:
    import argus

    trace, x = long_trace(bench, 200_000)
    samples = list(zip((np.arange(len(x)) / 2).tolist(), x.tolist(), strict=True))
    signal = argus.FloatSignal.from_samples(samples, interpolation_method="constant")
    data = argus.Trace({"x": signal})

    def compare(name: str, formula: str, specification: str) -> None:
        expression = argus.parse_expr(specification)
        # Its Boolean semantics is these numbers compared with 0, and no quicker.
        robustness, theirs = timed(
            lambda: argus.eval_robust_semantics(expression, data, interpolation_method="constant")
        )
        answer, ours = bench.solve(formula, trace)
        agree(bool(answer["pieces"]) == (robustness.at(0.0) > 0), name)
        bench.record(name, ours, theirs)

    # No windows: on nested ones Argus 0.1.4 disagrees with SciPy's filters and with us.
    compare("response", "G([X]>2.9 -> F([X]<1.1))", "G((x>2.9) -> F(x<1.1))")
    compare("until", "G([X]>2 -> ([X]>1.5) U ([X]<1.7))", "G((x>2.0) -> ((x>1.5) U (x<1.7)))")
