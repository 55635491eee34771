"""Comparisons on logical networks."""

import contextlib
import io
import random
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .harness import Bench, agree, apart, timed

# Quicker questions would measure little but our start-up.
QUICKEST, SLOWEST = 0.1, 3.0
SECONDS_ON_FURTHER = 90
GENERATED = [(size, seed) for size in (30, 40, 50) for seed in (1, 2)]

# A peer's count with its seconds, and its memory; None if it did not finish.
Outcome = tuple[tuple[int, float], float] | None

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


def count_unfinished(bench: Bench, compare: Callable[[Bench, Path], int], seconds: float) -> int:
    """Compares on the generated networks, and on further ones for `seconds`."""
    paths = [bench.write(f"random-{n}-{seed}.bnet", generated(n, seed)) for n, seed in GENERATED]
    unfinished = sum(compare(bench, path) for path in paths)
    further = bench.further("*.bnet")
    random.Random(0).shuffle(further)
    deadline = time.monotonic() + seconds
    return unfinished + sum(compare(bench, path) for path in further if time.monotonic() < deadline)


def over_networks(bench: Bench, compare: Callable[[Bench, Path], int], peer: str) -> None:
    unfinished = count_unfinished(bench, compare, SECONDS_ON_FURTHER)
    bench.result.remark = (
        f"Only questions that take {peer} {QUICKEST} to {SLOWEST:g} s count; "
        f"it did not finish {unfinished} others."
    )


def record(bench: Bench, name: str, outcome: Outcome, field: str, *command: object) -> int:
    """Records a question of a fair size, and returns 1 if the peer did not finish it."""
    if outcome is None:
        return 1
    (count, theirs), memory = outcome
    if QUICKEST <= theirs <= SLOWEST:
        answer, ours = bench.answer(*command, "--threads", 1)
        agree(int(answer[field]) == count, name)
        bench.result.their_memory = max(bench.result.their_memory, memory)
        bench.record(name, ours, theirs)
    return 0


def networks(bench: Bench) -> None:
    over_networks(bench, compare_formulas, "AEON")


def attractors(bench: Bench) -> None:
    over_networks(bench, compare_attractors, "the quickest peer")
    bench.result.remark += (
        " AEON counts states too. biobalm does not, nor does AEON once it has inlined nodes,"
        " so these meet `--no-sizes`."
    )


def trap_spaces(bench: Bench) -> None:
    over_networks(bench, compare_trap_spaces, "mpbn")


def compare_formulas(bench: Bench, path: Path) -> int:
    nodes = re.findall(r"^(\w+)\s*,", path.read_text(), re.M)[1:]
    a, b, c = random.Random(0).choices(nodes, k=3)
    questions = {
        "EF": (f"EF ({a} & !{b} & {c})", f"EF ({a} & ~{b} & {c})"),
        "AG EF": (f"AG EF {b}", f"AG (EF {b})"),
    }
    return sum(
        record(bench, f"{path.stem}: {name}", ask_aeon(path, its), "satisfying", "ctl", ours, path)
        for name, (ours, its) in questions.items()
    )


def compare_attractors(bench: Bench, path: Path) -> int:
    import biobalm

    def seeds() -> int:
        diagram.expand_block()
        found = (diagram.node_attractor_seeds(n, compute=True) for n in diagram.expanded_ids())
        return sum(map(len, found))

    def seconds(outcome: Outcome) -> float:
        return outcome[0][1] if outcome else SLOWEST

    plain, counting = ask_aeon(path, None), ("attractors", path, "--no-sizes")
    diagram = biobalm.SuccessionDiagram.from_file(str(with_inputs(bench, path)))
    balm = apart(lambda: timed(seeds), seconds(plain) + 0.2)
    inlined = ask_aeon_inlined(path)
    # Inlining can only add attractors, and where it does, that peer has no answer.
    if inlined and inlined[0][0] > int(bench.answer(*counting)[0]["attractors"]):
        inlined = None
    if seconds(inlined) < min(seconds(plain), seconds(balm)):
        return record(bench, f"{path.stem}: AEON, inlined", inlined, "attractors", *counting)
    if seconds(balm) < seconds(plain):
        return record(bench, f"{path.stem}: biobalm", balm, "attractors", *counting)
    return record(bench, f"{path.stem}: AEON", plain, "states", "attractors", path)


def compare_trap_spaces(bench: Bench, path: Path) -> int:
    import mpbn

    def count() -> int:
        return int(mpbn.MPBooleanNetwork(str(with_inputs(bench, path))).count_attractors())

    outcome = apart(lambda: timed(count), SLOWEST + 0.2)
    return record(bench, path.stem, outcome, "count", "trapspaces", path)


def with_inputs(bench: Bench, path: Path) -> Path:
    """A copy in which each input has a rule that keeps its level."""
    rules = dict(re.findall(r"^(\w+)\s*,(.*)", path.read_text(), re.M)[1:])
    read = set(re.findall(r"[A-Za-z_]\w*", " ".join(rules.values()))) - {"true", "false"}
    return bench.write("with-inputs.bnet", bnet({name: name for name in sorted(read)} | rules))


def ask_aeon(path: Path, formula: str | None) -> Outcome:
    """The number of states that satisfy a formula or lie in attractors."""
    import biodivine_aeon as aeon

    aeon.LOG_LEVEL = aeon.LOG_NOTHING

    def work() -> tuple[int, float]:
        network = aeon.BooleanNetwork.from_file(str(path)).infer_valid_graph()
        inlined = network.inline_inputs(infer_inputs=True, repair_graph=True)
        graph = aeon.AsynchronousGraph(inlined.infer_valid_graph())
        if formula:
            states, seconds = timed(lambda: aeon.ModelChecking.verify(graph, formula))
            return states.cardinality(), seconds
        reduce, search = aeon.Attractors.transition_guided_reduction, aeon.Attractors.xie_beerel
        found, seconds = timed(lambda: search(graph, reduce(graph)))
        return sum(attractor.cardinality() for attractor in found), seconds

    return apart(work, SLOWEST + 0.2)


def ask_aeon_inlined(path: Path) -> Outcome:
    """The number of attractors once the nodes that do not regulate themselves are inlined."""
    import biodivine_aeon as aeon

    def count(network: Any) -> int:
        inputs = network.explicit_parameter_count()
        while network.variable_count() > 1:
            costs = {
                node: len(network.predecessors(node)) * len(network.successors(node))
                for node in network.variables()
                if node not in network.predecessors(node)
            }
            if not costs:
                break
            network = network.inline_variable(min(costs, key=costs.__getitem__), repair_graph=True)
        network = network.infer_valid_graph().prune_unused_parameters()
        found = aeon.Attractors.attractors(aeon.AsynchronousGraph(network))
        unread = inputs - network.explicit_parameter_count()
        return int(sum(attractor.colors().cardinality() for attractor in found) << unread)

    network = aeon.BooleanNetwork.from_file(str(path)).infer_valid_graph()
    network = network.inline_inputs(infer_inputs=True, repair_graph=True)
    return apart(lambda: timed(lambda: count(network)), SLOWEST + 0.2)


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
