"""The plans that a search keeps, and its choice of parents among them."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.heuristics.routing.chain import Candidate

MOST_MEMBERS, FEWEST_PARENTS = 200, 2
MOST_GROUPS = 3
# How far a set of banks may trail the best at first, as a share of the avoidable cost. With fewer banks the limits are
# tighter, so such plans look poor for longer.
MARGIN, FEWER_BANKS_MARGIN = 0.03, 0.08
# Parents differ in a share of their legs. It falls by the first figure over the search, and ends at the second.
FIRST_DISTANCE, LAST_DISTANCE = 0.22, 0.06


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
        size = max(FEWEST_PARENTS, round(largest * (0.35 + 0.65 * left) / len(numbers)))
        groups = [self._group(banks, size, left) for banks in numbers]
        for _ in range(count):
            self._turn += 1
            group = groups[self._turn % len(groups)]
            parent = group[random.integers(len(group), size=2).min()]
            others = [member for each in groups for member in each if member is not parent]
            yield parent, others[random.integers(len(others))] if others else None

    def _numbers_of_banks(self, left: float) -> list[int]:
        leader = self.leader
        close = [
            member.banks
            for member in self.members
            if self._is_within(member, leader, left * (FEWER_BANKS_MARGIN if member.banks < leader.banks else MARGIN))
        ]
        return list(dict.fromkeys(close))[:MOST_GROUPS]

    def _group(self, banks: int, size: int, left: float) -> list[Candidate]:
        """At first, places go to as many sets of banks as are close. The rest go to the best plans that differ."""
        members = [member for member in self.members if member.banks == banks]
        best_by_set: dict[frozenset[int], Candidate] = {}
        for member in members:
            if self._is_within(member, members[0], left * MARGIN):
                best_by_set.setdefault(member.plan.van_bases, member)
        group = list(best_by_set.values())[: max(1, round(size * left))]
        distance = LAST_DISTANCE + FIRST_DISTANCE * left
        for member in members:
            if len(group) < size and all(len(member.legs - it.legs) > distance * len(it.legs) for it in group):
                group.append(member)
        return sorted(group, key=lambda member: member.rank)

    def _is_within(self, member: Candidate, best: Candidate, margin: float) -> bool:
        return member.rank[0] == best.rank[0] and member.cost - best.cost <= margin * abs(best.cost - self.unavoidable)
