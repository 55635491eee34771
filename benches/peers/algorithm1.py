"""The published Algorithm 1 on the Parma Polyhedra Library, which is how BIOCHAM works.

It computes the domain of every subformula at every point. It reads no relations.
"""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

import ppl

Tree = Any  # a token, or a tuple of an operator and its operands
Form = list[Fraction]  # a coefficient for each variable, then the constant
Domain = list[Any]  # a union of polyhedra

TOKEN = r"d\(\[\w+\]\)/dt|\[\w+\]|\d[\d.]*|\w+|->|=<|<=|>=|!=|\S"
COMPARISONS = ["<", "=<", "<=", "=", "!=", ">=", ">"]
LEVELS = [["->"], ["|"], ["&"], ["U", "W"], COMPARISONS, ["+", "-"]]
PREFIXES = ["!", "X", "F", "G"]


def parse(tokens: list[str], level: int = 0) -> Tree:
    if level < len(LEVELS):
        tree = parse(tokens, level + 1)
        while tokens and tokens[0] in LEVELS[level]:
            tree = (tokens.pop(0), tree, parse(tokens, level + 1))
        return tree
    token = tokens.pop(0)
    if token in PREFIXES:
        return (token, parse(tokens, level))
    if token == "Exists":
        end = next(at for at, later in enumerate(tokens) if later.endswith("]"))
        names = [name.strip("[]") for name in tokens[1 : end + 1]]
        del tokens[: end + 2]
        tree = parse(tokens)
        tokens.pop(0)
        for name in filter(str.isidentifier, names):
            tree = ("Exists", name, tree)
        return tree
    if token == "(":
        tree = parse(tokens)
        tokens.pop(0)
        return tree
    return token


def read(path: Path) -> dict[str, list[Fraction]]:
    """The columns of a BIOCHAM export, and their slopes."""
    header, *rows = (line.split() for line in path.read_text().splitlines())
    times, *signals = ([float(cell) for cell in column] for column in zip(*rows, strict=True))
    columns = {"Time": times}
    for name, values in zip(header[1:], signals, strict=True):
        steps = zip(pairwise(values), pairwise(times), strict=True)
        columns[name] = values
        columns[f"d({name})/dt"] = [(b - a) / (u - t) for (a, b), (t, u) in steps] + [0.0]
    return {name: [Fraction(repr(x)) for x in values] for name, values in columns.items()}


def union(domain: Domain, pieces: Iterable[Any]) -> Domain:
    for piece in pieces:
        if not piece.is_empty() and not any(old.contains(piece) for old in domain):
            domain = [old for old in domain if not piece.contains(old)] + [piece]
    return domain


def meet(left: Domain, right: Domain) -> Domain:
    def both(first: Any, second: Any) -> Any:
        piece = ppl.NNC_Polyhedron(first)
        piece.intersection_assign(second)
        return piece

    return union([], (both(first, second) for first in left for second in right))


class Solver:
    def __init__(self, formula: str, trace: Path) -> None:
        self.columns = read(trace)
        tokens = re.findall(TOKEN, formula)
        words = {token.strip("[]") for token in tokens if token not in self.columns}
        self.variables = sorted(filter(str.isidentifier, words - {*PREFIXES, "U", "W", "Exists"}))
        self.points = range(len(self.columns["Time"]))
        self.tree = parse(tokens)

    def domain(self) -> Domain:
        return self.solve(self.tree)[0]

    def universe(self) -> Any:
        return ppl.NNC_Polyhedron(len(self.variables), "universe")

    def term(self, tree: Tree, point: int) -> Form:
        if isinstance(tree, str):
            if tree in self.columns:
                constant = self.columns[tree][point]
            else:
                constant = Fraction(0 if tree in self.variables else tree)
            coefficients: list[Any] = [int(name == tree) for name in self.variables]
            return [*coefficients, constant]
        pairs = zip(self.term(tree[1], point), self.term(tree[2], point), strict=True)
        return [a + b if tree[0] == "+" else a - b for a, b in pairs]

    def half_spaces(self, comparison: str, form: Form) -> Domain:
        scale = math.lcm(*(number.denominator for number in form))
        *coefficients, constant = (int(number * scale) for number in form)
        e = ppl.Linear_Expression(coefficients, constant)
        pieces = []
        for side in {"!=": ["<", ">"], "=<": ["<="]}.get(comparison, [comparison]):
            piece = self.universe()
            piece.add_constraint(
                {"<": e < 0, "<=": e <= 0, "=": e == 0, ">=": e >= 0, ">": e > 0}[side]
            )
            pieces.append(piece)
        return union([], pieces)

    def negate(self, domain: Domain) -> Domain:
        outside = [self.universe()]
        for piece in domain:
            beyond = []
            for face in piece.minimized_constraints():
                opposite = (
                    "!=" if face.is_equality() else "<=" if face.is_strict_inequality() else "<"
                )
                numbers = [*face.coefficients(), face.inhomogeneous_term()]
                beyond += self.half_spaces(opposite, [Fraction(int(number)) for number in numbers])
            outside = meet(outside, beyond)
        return outside

    def forget(self, piece: Any, name: str) -> Any:
        piece = ppl.NNC_Polyhedron(piece)
        piece.unconstrain(ppl.Variable(self.variables.index(name)))
        return piece

    def solve(self, tree: Tree) -> list[Domain]:
        """The domain at every point."""
        operator = tree[0]
        if operator in COMPARISONS:
            return [
                self.half_spaces(operator, self.term(("-", *tree[1:]), at)) for at in self.points
            ]
        if operator == "Exists":
            return [union([], (self.forget(p, tree[1]) for p in d)) for d in self.solve(tree[2])]
        if operator == "->":
            return self.solve(("|", ("!", tree[1]), tree[2]))
        left = self.solve(tree[1])
        right = self.solve(tree[2]) if len(tree) == 3 else left
        if operator == "!":
            return list(map(self.negate, left))
        if operator == "X":
            return left[1:] + left[-1:]
        if operator in "&|":
            return list(map(meet if operator == "&" else union, left, right))
        later, domains = [self.universe()] if operator in "GW" else [], []
        for point in reversed(self.points):
            later = later if operator == "F" else meet(left[point], later)
            later = later if operator == "G" else union(later, right[point])
            domains.append(later)
        return domains[::-1]

    def covers(self, domain: Domain, piece: list[dict[str, Any]]) -> bool:
        """Whether a piece of tempolog's exact JSON lies inside a domain."""
        inside = [self.universe()]
        for row in piece:
            form = [Fraction(row["terms"].get(name, 0)) for name in self.variables]
            inside = meet(inside, self.half_spaces(row["op"], [*form, -Fraction(row["value"])]))
        return any(own.contains(inside[0]) for own in domain) or not meet(
            inside, self.negate(domain)
        )
