"""Clarke and Wright's savings, on the true figures: join tours end to start while that fits and pays."""

import numpy as np

from engine.models.coverage.group import Group, Tours

MOST_JOINS_A_PLACE = 40


def joined(group: Group, tours: Tours) -> Tours:
    """No tour is turned round, so one-way roads are priced as they are."""
    by_first, by_last = {stops[0]: stops for stops in tours}, {stops[-1]: stops for stops in tours}
    lasts, firsts = list(by_last), list(by_first)
    saved_km = group.km[lasts, :1] + group.km[:1, firsts] - group.km[np.ix_(lasts, firsts)]
    for pair in np.argsort(-saved_km, axis=None, kind="stable")[: MOST_JOINS_A_PLACE * len(group.sites)].tolist():
        row, column = divmod(pair, len(firsts))
        if np.isinf(saved_km[row, column]) or group.van_cost + group.km_cost * saved_km[row, column] < 0:
            break
        head, tail = by_last.get(lasts[row]), by_first.get(firsts[column])
        if head and tail and head is not tail and group.fits(both := head + tail):
            del by_last[head[-1]], by_first[tail[0]]
            by_first[both[0]] = by_last[both[-1]] = both
    return tuple(by_first.values())
