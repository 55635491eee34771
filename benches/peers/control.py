"""Interventions that put every attractor of a Boolean network within a goal."""

import itertools
import random
import re
from pathlib import Path

from .harness import Bench, agree, apart, timed
from .networks import count_unfinished

SIZE = 2
# Quicker questions would measure little but our start-up.
QUICKEST, SLOWEST = 0.1, 10.0
SECONDS_ON_FURTHER = 180

Holds = frozenset[tuple[str, int]]


def control(bench: Bench) -> None:
    unfinished = count_unfinished(bench, compare, SECONDS_ON_FURTHER)
    bench.result.remark = (
        f"Only goals that take biobalm {QUICKEST} to {SLOWEST:g} s count; it did not finish "
        f"{unfinished} others. It finds the interventions that lock trap spaces one after another, "
        "and we find all minimal ones."
    )


def goal_of(path: Path) -> tuple[str, int]:
    """A node that is no input, and a level for it."""
    rules = re.findall(r"^(\w+)\s*,\s*(.*?)\s*$", path.read_text(), re.M)[1:]
    draw = random.Random(0)
    return draw.choice([node for node, rule in rules if rule != node]), draw.randrange(2)


def compare(bench: Bench, path: Path) -> bool:
    """Records a goal of a fair size, and returns whether the peer did not finish."""
    node, level = goal_of(path)
    outcome = ask_biobalm(path, node, level)
    if outcome is None:
        return True
    (their_sets, theirs), memory = outcome
    if QUICKEST <= theirs <= SLOWEST:
        answer, ours = bench.answer(
            *("control", f"AG EF AG {node}={level}", path),
            *("--size", SIZE, "--limit", 10**6, "--threads", 1),
        )
        minimal = [frozenset(levels.items()) for levels in answer["interventions"]]
        for holds in their_sets:
            agree(any(part <= holds for part in minimal), f"{path.name}: {dict(holds)}")
        bench.result.their_memory = max(bench.result.their_memory, memory)
        bench.record(f"{path.stem}: {node}={level}", ours, theirs)
    return False


def ask_biobalm(path: Path, node: str, level: int) -> tuple[tuple[set[Holds], float], float] | None:
    """Its interventions of at most SIZE nodes in all, with seconds and memory."""
    from biobalm import SuccessionDiagram
    from biobalm.control import succession_control

    def work() -> tuple[set[Holds], float]:
        found, seconds = timed(
            lambda: succession_control(
                SuccessionDiagram.from_file(str(path)),
                {node: level},
                strategy="all",
                max_drivers_per_succession_node=SIZE,
                forbidden_drivers={node},
            )
        )
        sets = set()
        for intervention in found:
            for steps in itertools.islice(itertools.product(*intervention.control), 1000):
                holds = frozenset(hold for step in steps for hold in step.items())
                if len(holds) == len(dict(holds)) <= SIZE:
                    sets.add(holds)
        return sets, seconds

    return apart(work, SLOWEST + 0.5)
