"""Periods of noisy, fading rhythms on a falling baseline."""

import json
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .harness import Bench, agree, timed
from .report import figure

Floats = NDArray[np.float64]
WELLS, POINTS, STEP = 1000, 300, 0.5
TIMES = np.arange(POINTS) * STEP


def plate(shape: str) -> tuple[Floats, Floats]:
    """A series in each row, and their periods. The noise is a fifth of the first amplitude."""
    random = np.random.default_rng(0)
    periods, phases = random.uniform(21, 28, (WELLS, 1)), random.uniform(0, 1, (WELLS, 1))
    wave = np.cos(2 * np.pi * (TIMES / periods - phases))
    if shape == "pulses":
        wave = 2 * np.exp(2.5 * (wave - 1)) - 0.54
    noise = random.normal(0, 0.2, wave.shape)
    series = 5 + wave * np.exp(-TIMES / 72) + 3 * np.exp(-TIMES / 60) + noise
    return series.round(4), periods[:, 0]


def ridge_periods(series: Floats) -> Floats:
    """The median period along each wavelet ridge. pyBOAT needs a range and a cut-off."""
    from pyboat import WAnalyzer

    analyzer = WAnalyzer(np.linspace(16, 34, 100), STEP)

    def period(values: Floats) -> float:
        analyzer.compute_spectrum(values, T_c=48, do_plot=False)
        return float(analyzer.get_maxRidge()["periods"].median())

    return np.array([period(values) for values in series])


def rhythms(bench: Bench) -> None:
    errors = []
    for shape in ("sines", "pulses"):
        series, periods = plate(shape)
        header = ",".join(["Time", *(f"well{well}" for well in range(WELLS))])
        path = bench.scratch / f"{shape}.csv"
        np.savetxt(path, np.column_stack([TIMES, *series]), "%.4f", ",", header=header, comments="")
        runs = [bench.run("rhythm", path, "--json", "--threads", 1) for _ in range(3)]
        found = np.array([json.loads(line)["period"] for line in runs[0][0].splitlines()], float)

        # The first call pays for the import.
        ridge_periods(series[:1])
        ridges, seconds = timed(partial(ridge_periods, series))
        ours, theirs = (float(np.median(np.abs(side - periods))) for side in (found, ridges))
        agree(ours < 1 and theirs < 1, shape)
        bench.record(shape, min(run[1] for run in runs), seconds)
        errors.append(f"{figure(ours)} h against {figure(theirs)} h on {shape}")
    bench.result.remark = (
        f"The median error of the period is {', and '.join(errors)}. Our time includes reading "
        "the file and searching every period; pyBOAT gets the array and 100 periods of 16 to 34 h."
    )
