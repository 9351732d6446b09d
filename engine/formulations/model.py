"""A PuLP model whose variables are named by index: `A+` and `A-` would become one name."""

from collections.abc import Hashable, Iterable
from typing import TypeAlias, TypeVar

import pulp

Key = TypeVar("Key", bound=Hashable)
Term: TypeAlias = pulp.LpVariable | pulp.LpAffineExpression | float


class Model(pulp.LpProblem):
    def __init__(self) -> None:
        super().__init__("model", pulp.LpMinimize)
        self.made_variables: list[pulp.LpVariable] = []
        """In order, and including those that no constraint uses."""

    def variable(self, highest: float | None = None, *, lowest: float = 0, whole: bool = False) -> pulp.LpVariable:
        highest = None if highest == float("inf") else highest
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        self.made_variables.append(self.add_variable(f"v{len(self.made_variables)}", lowest, highest, kind))
        return self.made_variables[-1]

    def binaries(self, keys: Iterable[Key]) -> dict[Key, pulp.LpVariable]:
        return {key: self.variable(1, whole=True) for key in keys}

    def require(self, constraint: pulp.LpConstraint | bool) -> None:
        """A comparison in which no variable is left has already come out as true or false."""
        if not isinstance(constraint, pulp.LpConstraint):
            constraint = pulp.LpAffineExpression() >= (0 if constraint else 1)
        self.addConstraint(constraint)


def weighted(terms: Iterable[tuple[float, Term]]) -> pulp.LpAffineExpression:
    return pulp.lpSum(float(weight) * term for weight, term in terms if weight)


def value_of(term: Term) -> float:
    return float(pulp.value(term) or 0)
