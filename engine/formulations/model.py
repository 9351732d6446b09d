"""A PuLP model whose variables are named by index: `A+` and `A-` would become one name."""

from collections.abc import Hashable, Iterable
from typing import TypeAlias, TypeVar

import pulp

Key = TypeVar("Key", bound=Hashable)
Term: TypeAlias = pulp.LpVariable | pulp.LpAffineExpression | float


class Model(pulp.LpProblem):
    """This is a PuLP minimisation model that names its variables by index."""

    def __init__(self) -> None:
        super().__init__("model", pulp.LpMinimize)
        self.made_variables: list[pulp.LpVariable] = []
        """The variables in the order in which they were added, including those that no constraint uses."""

    def variable(self, highest: float | None = None, *, lowest: float = 0, whole: bool = False) -> pulp.LpVariable:
        """Add a variable, which is an integer if `whole`."""
        highest = None if highest == float("inf") else highest
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        self.made_variables.append(self.add_variable(f"v{len(self.made_variables)}", lowest, highest, kind))
        return self.made_variables[-1]

    def binaries(self, keys: Iterable[Key]) -> dict[Key, pulp.LpVariable]:
        """Add one binary variable for each key."""
        return {key: self.variable(1, whole=True) for key in keys}

    def require(self, constraint: pulp.LpConstraint | bool) -> None:
        """Add a constraint. It may be a plain bool, which is what a comparison without variables gives."""
        if not isinstance(constraint, pulp.LpConstraint):
            constraint = pulp.LpAffineExpression() >= (0 if constraint else 1)
        self.addConstraint(constraint)


def weighted(terms: Iterable[tuple[float, Term]]) -> pulp.LpAffineExpression:
    """Return the sum of weight times term over the pairs."""
    return pulp.lpSum(float(weight) * term for weight, term in terms if weight)


def value_of(term: Term) -> float:
    """Return a term's value in the current solution, or 0 if it has none."""
    return float(pulp.value(term) or 0)
