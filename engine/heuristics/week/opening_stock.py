"""What the sites can meet from their own opening stock, which needs no trip."""

from collections import Counter, defaultdict

from engine.models.week.plan import Choice, Need
from engine.models.week.problem import WeekProblem


def with_opening_stock(problem: WeekProblem, sent: Counter[Choice] | None = None) -> Counter[Choice]:
    """Count the units of each choice that a site's own stock of the product ordered covers, urgent needs first.

    Given the units that are `sent`, add those, and meet what is still short with the other groups that a site has left.
    """
    shelves: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
    for (day, batch), units in sorted(item for item in problem.arrivals.items() if item[0][1].site != problem.centre):
        shelves[batch.site, batch.product].append([batch.expiry, day, units])
    served = Counter() if sent is None else sent.copy()
    stocked = {site for site, _ in shelves}
    needs = sorted((need for need in problem.needs if need.site in stocked), key=lambda need: (not need.urgent, need))

    def draw(need: Need, product: str, wanted: int) -> None:
        for batch in sorted(shelves.get((need.site, product), ())):
            expiry, day, left = batch
            if day <= need.day <= expiry and (units := min(wanted, left)):
                batch[2], wanted = left - units, wanted - units
                served[Choice(need, product)] += units

    for need in needs:
        draw(need, need.product, problem.needs[need])
    for need in needs if sent is not None and problem.substitution.is_on else ():
        ranks = problem.ranks(need)
        for product in list(ranks)[1:]:
            wanted = problem.needs[need] - sum(served[Choice(need, other)] for other in ranks)
            if ranks[product]:
                given = sum(served[Choice(need, other)] for other, rank in ranks.items() if rank)
                is_worth_it = problem.substitution_cost(need, product) < problem.shortage_cost(need)
                wanted = min(wanted, problem.most_substitutes(need) - given) if is_worth_it else 0
            draw(need, product, wanted)
    return served
