"""Comparisons on logical networks."""

import contextlib
import io
import random
import re
import time
from pathlib import Path

from .harness import Bench, agree, apart, timed

# Quicker questions would measure little but our start-up.
QUICKEST, SLOWEST = 0.1, 3.0
SECONDS_ON_FURTHER = 90
GENERATED = [(size, seed) for size in (30, 40, 50) for seed in (1, 2)]

# Fauré, Naldi, Chaouiya and Thieffry (2006).
CELL_CYCLE = {
    "CycD": "CycD",
    "Rb": "!CycB & !CycD & (p27 | (!CycA & !CycE))",
    "E2F": "!Rb & !CycB & (p27 | !CycA)",
    "CycE": "E2F & !Rb",
    "CycA": "(E2F | CycA) & (!UbcH10 | !Cdh1) & !Rb & !Cdc20",
    "CycB": "!Cdh1 & !Cdc20",
    "p27": "!CycB & !CycD & ((p27 & (!CycA | !CycE)) | (!CycA & !CycE))",
    "Cdc20": "CycB",
    "Cdh1": "(!CycB & (!CycA | p27)) | Cdc20",
    "UbcH10": "!Cdh1 | (UbcH10 & (CycA | CycB | Cdc20))",
}


def bnet(rules: dict[str, str]) -> str:
    return "targets, factors\n" + "".join(f"{node}, {rule}\n" for node, rule in rules.items())


def generated(size: int, seed: int) -> str:
    """Each node has one to three regulators, mostly its neighbours, as pathways do."""
    draw = random.Random(seed)

    def rule(node: int) -> str:
        near = [other % size for other in range(node - 5, node + 3) if other != node]
        regulators = draw.sample([*near, (node + size // 2) % size], draw.randint(1, 3))
        text, *others = (f"{'!' * (draw.random() < 0.3)}n{other:02}" for other in regulators)
        for literal in others:
            text = f"({text} {draw.choice('&|')} {literal})"
        return text

    return bnet({f"n{node:02}": rule(node) for node in range(size)})


def networks(bench: Bench) -> None:
    paths = [bench.write(f"random-{n}-{seed}.bnet", generated(n, seed)) for n, seed in GENERATED]
    unfinished = sum(compare(bench, path) for path in paths)
    further = bench.further("*.bnet")
    random.Random(0).shuffle(further)
    deadline = time.monotonic() + SECONDS_ON_FURTHER
    unfinished += sum(compare(bench, path) for path in further if time.monotonic() < deadline)
    bench.result.remark = (
        f"Only questions that take AEON {QUICKEST} to {SLOWEST:g} s count; "
        f"it did not finish {unfinished} others."
    )


def compare(bench: Bench, path: Path) -> int:
    """Records each question of a fair size, and returns how many the peer did not finish."""
    nodes = re.findall(r"^(\w+)\s*,", path.read_text(), re.M)[1:]
    a, b, c = random.Random(0).choices(nodes, k=3)
    questions = {
        "attractors": None,
        "EF": (f"EF ({a} & !{b} & {c})", f"EF ({a} & ~{b} & {c})"),
        "AG EF": (f"AG EF {b}", f"AG (EF {b})"),
    }
    unfinished = 0
    for name, formulas in questions.items():
        outcome = ask_aeon(path, formulas and formulas[1])
        if outcome is None:
            unfinished += 1
            continue
        (count, theirs), memory = outcome
        if not QUICKEST <= theirs <= SLOWEST:
            continue
        command = ("ctl", formulas[0]) if formulas else ("attractors",)
        answer, ours = bench.answer(*command, path, "--threads", 1)
        agree(int(answer["satisfying" if formulas else "states"]) == count, f"{path.name}: {name}")
        bench.result.their_memory = max(bench.result.their_memory, memory)
        bench.record(f"{path.stem}: {name}", ours, theirs)
    return unfinished


def ask_aeon(path: Path, formula: str | None) -> tuple[tuple[int, float], float] | None:
    """The number of states that satisfy a formula or lie in attractors, with seconds and memory."""
    import biodivine_aeon as aeon

    aeon.LOG_LEVEL = aeon.LOG_NOTHING

    def work() -> tuple[int, float]:
        network = aeon.BooleanNetwork.from_file(str(path)).infer_valid_graph()
        inlined = network.inline_inputs(infer_inputs=True, repair_graph=True)
        graph = aeon.AsynchronousGraph(inlined.infer_valid_graph())
        if formula:
            states, seconds = timed(lambda: aeon.ModelChecking.verify(graph, formula))
            return states.cardinality(), seconds
        attractors, seconds = timed(lambda: aeon.Attractors.attractors(graph))
        return sum(attractor.cardinality() for attractor in attractors), seconds

    return apart(work, SLOWEST + 0.2)


def stochastic(bench: Bench) -> None:
    import cmaboss

    runs, levels = 500_000, {n: int(n in ("CycD", "Rb", "p27", "Cdh1")) for n in CELL_CYCLE}
    rates = "rate_up = @logic ? 1 : 0; rate_down = @logic ? 0 : 1;"
    network = "".join(f"Node {n} {{ logic = {rule}; {rates} }}\n" for n, rule in CELL_CYCLE.items())
    settings = f"time_tick = 1; max_time = 40; sample_count = {runs}; discrete_time = 0;"
    settings += "use_physrandgen = 0; thread_count = 1;\n"
    settings += "".join(f"{node}.istate = {level};\n" for node, level in levels.items())
    with contextlib.redirect_stderr(io.StringIO()):
        result, theirs = timed(cmaboss.MaBoSSSim(network_str=network, config_str=settings).run)
    rows, ours = bench.table(
        *("stochastic", bench.write("cell-cycle.bnet", bnet(CELL_CYCLE)), "--threads", 1),
        *("--init", " & ".join(f"{node}={level}" for node, level in levels.items())),
        *("--time", 40, "--step", 1, "--runs", runs),
    )
    means, _, nodes, *_ = result.get_last_nodes_probtraj()
    for node, mean in zip(nodes, means[0], strict=True):
        agree(abs(float(rows[-1][node]) - mean) < 0.02, f"the last mean of {node}")
    bench.record("Fauré 2006", ours, theirs)
