"""The plans that a search keeps, and its choice of parents among them."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.heuristics.routing.chain import Candidate

MOST_MEMBERS, FEWEST_PARENTS = 200, 2
MOST_GROUPS = 3
# How far a number of banks may trail the leader at first, as a share of the avoidable cost. With fewer banks the
# limits are tighter, so such plans look poor for longer.
MARGIN_FOR_FEWER_BANKS, MARGIN_FOR_MORE_BANKS = 0.08, 0.025
# Two parents with the same banks differ at first in this share of their legs, and in the end in the second.
FIRST_DISTANCE, LAST_DISTANCE = 0.2, 0.01


class Population:
    """The best plans so far. Those with the same number of banks form a group, and the groups take turns to breed."""

    def __init__(self, unavoidable: float) -> None:
        self.unavoidable = unavoidable
        self.members: list[Candidate] = []
        """The best comes first."""
        self._turn = 0

    @property
    def leader(self) -> Candidate:
        return self.members[0]

    def add(self, found: Iterable[Candidate]) -> None:
        """Take in some plans. A plan that is already here is not kept twice."""
        by_plan = {member.plan: member for member in (*self.members, *found)}
        self.members = sorted(by_plan.values(), key=lambda member: member.rank)[:MOST_MEMBERS]

    def pairs(
        self, count: int, largest: float, left: float, random: np.random.Generator
    ) -> Iterator[tuple[Candidate, Candidate | None]]:
        """Choose parents, each with a donor if there is one.

        As `left` falls from 1 to 0, the number of plans to choose from falls from `largest`, and they grow more alike.
        """
        numbers = self._numbers_of_banks(left)
        size = max(FEWEST_PARENTS, round(largest * (0.25 + 0.75 * left) / len(numbers)))
        groups = [self._group(banks, size, left) for banks in numbers]
        for _ in range(count):
            self._turn += 1
            group = groups[self._turn % len(groups)]
            parent = group[random.integers(len(group), size=2).min()]
            others = [member for each in groups for member in each if member is not parent]
            yield parent, others[random.integers(len(others))] if others else None

    def _numbers_of_banks(self, left: float) -> list[int]:
        leader, numbers = self.leader, {}
        for member in self.members:
            margin = MARGIN_FOR_MORE_BANKS if member.banks > leader.banks else MARGIN_FOR_FEWER_BANKS
            is_close = member.cost - leader.cost <= margin * left * abs(leader.cost - self.unavoidable)
            if is_close and member.rank[0] == leader.rank[0]:
                numbers[member.banks] = True
        return list(numbers)[:MOST_GROUPS]

    def _group(self, banks: int, size: int, left: float) -> list[Candidate]:
        """At first each set of banks has one place. Later the best sets may fill the group with different routes."""
        places, distance = round(1 + 2 * size * (1 - left)), LAST_DISTANCE + FIRST_DISTANCE * left
        group: list[Candidate] = []
        for member in self.members:
            if member.banks == banks and len(group) < size:
                alike = [other.legs for other in group if other.plan.van_bases == member.plan.van_bases]
                if len(alike) < places and all(len(member.legs - legs) >= distance * len(legs) for legs in alike):
                    group.append(member)
        return group
