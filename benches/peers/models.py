"""The comparison on reaction models."""

import re
from pathlib import Path

import numpy as np

from .harness import Bench, agree, timed

POINTS, HORIZON, RTOL, ATOL = 400, 100, 1e-6, 1e-12
MOST_FURTHER = 12


def scan(bench: Bench) -> None:
    for name in sorted(re.findall(r"^([\w-]+)\.bc +model ", bench.run("example")[0], re.M)):
        model = bench.scratch / f"{name}.xml"
        bench.run("convert", f"example:{name}.bc", model)
        compare(bench, model)
    enough = len(bench.result.cases) + MOST_FURTHER
    for model in bench.further("*.xml"):
        if len(bench.result.cases) < enough:
            compare(bench, model)


def compare(bench: Bench, model: Path) -> None:
    """Scans the first free parameter over 1% of its value, for the maximum of the first species."""
    import roadrunner

    # The peer does not evaluate these again when a parameter changes.
    if "initialAssignment" in model.read_text():
        return
    peer = roadrunner.RoadRunner(str(model))
    ruled = peer.getAssignmentRuleIds() + peer.getRateRuleIds()
    free = [k for k in peer.model.getGlobalParameterIds() if k not in ruled and peer[k] > 0]
    species = peer.model.getFloatingSpeciesIds()
    if not free or not species:
        return
    parameter, signal = free[0], f"[{species[0]}]"
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = RTOL, ATOL
    peer.integrator.variable_step_size, peer.timeCourseSelections = True, [signal]
    grid = np.linspace(peer[parameter], 1.01 * peer[parameter], POINTS)

    def maximum(value: float) -> float:
        peer.reset(roadrunner.SelectionRecord.ALL)
        peer[parameter] = value
        return float(peer.simulate(0, HORIZON).max())

    wanted, theirs = timed(lambda: [maximum(value) for value in grid])
    rows, ours = bench.table(
        *("scan", f"max({signal},[top])", model, "--time", HORIZON, "--threads", 1),
        *("--vary", f"{parameter}={grid[0]}:{grid[-1]}:{POINTS}", "--rtol", RTOL, "--atol", ATOL),
    )
    found = [float(row["top"]) for row in rows]
    agree(np.allclose(found, wanted, rtol=0.02, atol=1e-9), f"the maxima of {model.name}")
    bench.record(model.stem, ours, theirs)
