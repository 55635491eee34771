"""Comparisons on traces."""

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


def monitor(bench: Bench) -> None:
    import rtamt

    trace, x = long_trace(bench, 200_000)
    data = {"time": list(range(len(x))), "x": x.tolist()}

    def compare(name: str, formula: str, specification: str) -> None:
        peer = rtamt.StlDiscreteTimeOfflineSpecification()
        peer.declare_var("x", "float")
        peer.spec = specification
        peer.parse()
        robustness, theirs = timed(lambda: peer.evaluate(data))
        answer, ours = bench.solve(formula, trace)
        agree(bool(answer["pieces"]) == (robustness[0][1] > 0), name)
        bench.record(name, ours, theirs)

    compare("response", "G([X]>2.9 -> F([X]<1.1))", "always((x>2.9) implies eventually(x<1.1))")
    compare(
        "until",
        "G([X]>2 -> ([X]>1.5) U ([X]<1.7))",
        "always((x>2) implies ((x>1.5) until (x<1.7)))",
    )
