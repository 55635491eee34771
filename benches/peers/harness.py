"""Running tempolog, timing a peer, and what a comparison reports."""

import csv
import json
import multiprocessing
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

BINARY = os.environ.get("TEMPOLOG", "target/release/tempolog")
T = TypeVar("T")


class MismatchError(Exception):
    """The two tools disagree, so their times cannot be compared."""


@dataclass
class Case:
    """One job, in seconds for each side."""

    name: str
    ours: float
    theirs: float


@dataclass
class Result:
    """The cases of a comparison. Memory is in MB."""

    cases: list[Case] = field(default_factory=list)
    our_memory: float = 0
    their_memory: float = 0
    remark: str = ""


@dataclass
class Bench:
    """Where a comparison keeps its files, finds further models and records its cases."""

    scratch: Path
    models: Path | None
    result: Result = field(default_factory=Result)

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def further(self, pattern: str) -> list[Path]:
        return sorted(self.models.rglob(pattern)) if self.models else []

    def run(self, *arguments: object) -> tuple[str, float]:
        """The command's output and its seconds. GNU time adds its peak memory to the result."""
        with tempfile.NamedTemporaryFile("r") as memory:
            command = ["time", "--format=%M", f"--output={memory.name}", BINARY]
            start = time.perf_counter()
            done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
            elapsed = time.perf_counter() - start
            if done.returncode not in (0, 1):
                raise RuntimeError(f"tempolog {arguments} failed:\n{done.stderr}")
            kilobytes = int(memory.read().split()[-1])
        self.result.our_memory = max(self.result.our_memory, kilobytes / 1024)
        return done.stdout, elapsed

    def answer(self, *arguments: object) -> tuple[dict[str, Any], float]:
        output, elapsed = self.run(*arguments, "--json")
        return json.loads(output), elapsed

    def table(self, *arguments: object) -> tuple[list[dict[str, str]], float]:
        output, elapsed = self.run(*arguments)
        return list(csv.DictReader(output.splitlines())), elapsed

    def solve(self, formula: str, trace: Path, *options: str) -> tuple[dict[str, Any], float]:
        """A domain, and the least of three times spent after the trace was in memory."""
        answers = [self.answer("domain", formula, trace, "--stats", *options)[0] for _ in range(3)]
        return answers[0], min(answer["stats"]["seconds"] for answer in answers)

    def record(self, name: str, ours: float, theirs: float) -> None:
        print(f"  {theirs / ours:10.2f}x  {name}", flush=True)
        self.result.cases.append(Case(name, ours, theirs))


def agree(same: bool, what: str) -> None:
    if not same:
        raise MismatchError(what)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    value = work()
    return value, time.perf_counter() - start


def peak_memory() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def apart(work: Callable[[], T], timeout: float | None = None) -> tuple[T, float] | None:
    """Runs in its own process, and adds its peak memory. None if it fails or takes too long."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send((work(), peak_memory())))
    process.start()
    sender.close()
    try:
        outcome: tuple[T, float] | None = receiver.recv() if receiver.poll(timeout) else None
    except EOFError:
        outcome = None
    process.kill()
    process.join()
    return outcome
