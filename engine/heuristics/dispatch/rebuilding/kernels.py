"""Ruin and recreate by string removals (Christiaens and Vanden Berghe, 2020), with reloads and ready times.

A van's row holds its clients in order, with RELOAD between its trips. Where vans reload, an empty trip stands before,
between and after the others, so that starting a trip is an insertion like any other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.compiling import by_reference, entry, kernel
from engine.jit.rng import below, uniform
from engine.jit.structs import Structs

RELOAD, REMOVED, ANY_VAN = -1, -2, -1
LONGEST_STRING, MOST_STRINGS, SKIPPING_ODDS = 10, 4, 0.01
EXCHANGE_ODDS, NEW_TRIP_ODDS = 0.4, 0.1


class Client:
    """Units that are unloaded whole at one stop."""

    site: int
    units: float
    service: float
    earliest: float
    latest: float
    ready: float
    pin: int  # The only van that may carry it, or ANY_VAN.
    van: int  # The van that carries it now.
    position: int  # Its place in that van's row.
    key: float  # Removed clients are put back in the order of their keys.


class Van:
    """One van's limits, and its route's present size and driving."""

    capacity: float
    leaves: float
    return_by: float
    size: int
    driving: float
    kept_size: int  # The size of its row in `Routes.kept`.
    best_size: int
    is_changed: bool  # Its row differs from the kept one.


class Gap:
    """The place before one position of a row, with all that is needed to try a client there at once."""

    before: int  # The site that the van comes from.
    after: int  # The site that it goes to.
    leaves: float  # The earliest time at which it leaves `before`.
    elapsed: float  # The time from the centre until then, without any waiting.
    last_departure: float  # The latest that the trip may leave the centre, for the stops up to here.
    latest: float  # The latest arrival at `after` that keeps the rest of the route on time.
    load: float  # The units on the whole trip.


class Chain:
    """The state of one annealing chain."""

    random: int
    best_driving: float


class Routes(NamedTuple):
    """The problem, the routes and the scratch space of one chain."""

    centre: int
    reloads: bool
    driving: NDArray[np.float64]
    minutes: NDArray[np.float64]  # These include the time of the stop that is left, and of a reload.
    nearest: NDArray[np.int64]  # Each client's row lists the clients from the nearest on.
    client: Structs[Client]
    van: Structs[Van]
    gap: Structs[Gap]  # By van and position.
    row: NDArray[np.int64]
    kept: NDArray[np.int64]  # The rows as they were after the last accepted step.
    best: NDArray[np.int64]
    scratch: NDArray[np.int64]
    removed: NDArray[np.int64]
    chain: Chain


@kernel
def _tidy(routes: Routes, van: int) -> None:
    """Close up a row after removals, and give it exactly one empty trip on each side of every other trip."""
    row, tidied, size, is_open = routes.row[van], routes.scratch, 0, False
    for at in range(routes.van[van].size + 1):
        client = row[at] if at < routes.van[van].size else RELOAD
        if client >= 0:
            if routes.reloads and not is_open:
                tidied[size], size = RELOAD, size + 1
            tidied[size], size, is_open = client, size + 1, True
        elif client == RELOAD and is_open and routes.reloads:
            tidied[size], size, is_open = RELOAD, size + 1, False
    for at in range(size):
        row[at] = tidied[at]
    routes.van[van].size = size


@kernel
def _refresh(routes: Routes, number: int) -> None:
    """Work out a van's gaps and its driving, which is infinite if it breaks a limit."""
    _tidy(routes, number)
    van, row = routes.van[number], routes.row[number]
    now, first, van.driving = van.leaves, 0, 0.0
    while first <= van.size:
        end, load = first, 0.0
        while end < van.size and row[end] != RELOAD:
            now, load, end = max(now, routes.client[row[end]].ready), load + routes.client[row[end]].units, end + 1
        site, elapsed, last_departure = routes.centre, 0.0, math.inf
        for at in range(first, end + 1):
            gap = routes.gap[number, at]
            gap.before, gap.leaves, gap.elapsed, gap.last_departure, gap.load = site, now, elapsed, last_departure, load
            gap.after = site = routes.client[row[at]].site if at < end else routes.centre
            van.driving += routes.driving[gap.before, site]
            now, elapsed = now + routes.minutes[gap.before, site], elapsed + routes.minutes[gap.before, site]
            if at < end:
                client = routes.client[row[at]]
                client.van, client.position, last_departure = number, at, min(last_departure, client.latest - elapsed)
                van.driving += math.inf if now > client.latest or client.pin not in (ANY_VAN, number) else 0.0
                now, elapsed = max(now, client.earliest) + client.service, elapsed + client.service
        van.driving += math.inf if load > van.capacity else 0.0
        first = end + 1
    van.driving += math.inf if now > van.return_by else 0.0
    latest = van.return_by
    for at in range(van.size, -1, -1):
        gap = routes.gap[number, at]
        gap.latest, latest = latest, latest - routes.minutes[gap.before, gap.after]
        if at > 0 and row[at - 1] != RELOAD:
            latest = min(latest - routes.client[row[at - 1]].service, routes.client[row[at - 1]].latest)


@kernel
def _remove_string(routes: Routes, number: int, count: int) -> int:
    """Remove a run of clients around one, unless its trip has lost some already, and return the new `count`."""
    client, rng = routes.client[number], routes.chain
    row, first, end = routes.row[client.van], client.position, client.position
    while first > 0 and row[first - 1] != RELOAD:
        first -= 1
    while end < routes.van[client.van].size and row[end] != RELOAD:
        end += 1
    for at in range(first, end):
        if row[at] == REMOVED:
            return count
    length = 1 + below(rng, min(LONGEST_STRING, end - first))
    spared = below(rng, end - first - length + 1) if length > 1 and uniform(rng) < 0.5 else 0
    lowest, highest = max(first, client.position - length - spared + 1), min(client.position, end - length - spared)
    start, spared_from = lowest + below(rng, highest - lowest + 1), 1 + below(rng, max(1, length - 1))
    for step in range(length):
        at = start + step + (spared if step >= spared_from else 0)
        routes.removed[count + step], row[at] = row[at], REMOVED
    routes.van[client.van].is_changed = True
    return count + length


@kernel
def _ruin(routes: Routes) -> int:
    """Remove strings from a few trips that pass near a random client, and return the number of clients removed."""
    count, strings = 0, 1 + below(routes.chain, MOST_STRINGS)
    for number in routes.nearest[below(routes.chain, len(routes.client))]:
        count, before = _remove_string(routes, number, count), count
        strings -= count > before
        if strings == 0:
            break
    for van in range(len(routes.van)):
        if routes.van[van].is_changed:
            _refresh(routes, van)
    return count


@kernel
def _insert(routes: Routes, number: int, is_alone: bool) -> bool:
    """Put a client where it adds the least driving, skipping a place now and then, and return whether it fits."""
    client, least, best_van, best_at = routes.client[number], math.inf, 0, 0
    for van in range(len(routes.van)):
        for at in range(routes.van[van].size + 1 if client.pin in (ANY_VAN, van) else 0):
            gap = routes.gap[van, at]
            if is_alone and gap.load > 0:
                continue
            if gap.load + client.units > routes.van[van].capacity or client.ready > gap.last_departure:
                continue
            arrives = max(gap.leaves, client.ready + gap.elapsed) + routes.minutes[gap.before, client.site]
            onward = max(arrives, client.earliest) + client.service + routes.minutes[client.site, gap.after]
            if arrives <= client.latest and onward <= gap.latest:
                detour = routes.driving[gap.before, client.site] + routes.driving[client.site, gap.after]
                detour -= routes.driving[gap.before, gap.after]
                if detour < least and uniform(routes.chain) > SKIPPING_ODDS:
                    least, best_van, best_at = detour, van, at
    if least < math.inf:
        row, chosen = routes.row[best_van], routes.van[best_van]
        for at in range(chosen.size, best_at, -1):
            row[at] = row[at - 1]
        row[best_at], chosen.size, chosen.is_changed = number, chosen.size + 1, True
        _refresh(routes, best_van)
    return least < math.inf


@kernel
def _recreate(routes: Routes, count: int) -> bool:
    """Put the removed clients back: at random, or by size, distance or time. Return whether they all fit."""
    rule, removed = below(routes.chain, 7), routes.removed
    for number in removed[:count]:
        client = routes.client[number]
        out = routes.driving[routes.centre, client.site]
        keys = (uniform(routes.chain), -client.units, -out, out, client.latest - client.earliest, -client.ready)
        client.key = keys[rule % len(keys)]
    for done in range(count):
        for other in range(done + 1, count):
            if routes.client[removed[other]].key < routes.client[removed[done]].key:
                removed[done], removed[other] = removed[other], removed[done]
        # A new trip is seldom the cheapest place for one client, though it may be for several.
        is_alone = done == 0 and uniform(routes.chain) < NEW_TRIP_ODDS
        if not _insert(routes, removed[done], is_alone):
            return False
    return True


@kernel
def _exchange_trips(routes: Routes) -> None:
    """Let two vans exchange all their trips after some time. That costs no driving, and may free time for others."""
    one, other = below(routes.chain, len(routes.van)), below(routes.chain, len(routes.van))
    van, other_van = routes.van[one], routes.van[other]
    if one == other:
        return
    cut, other_cut = below(routes.chain, van.size + 1), 0
    while routes.gap[one, cut].load > 0:
        cut -= 1
    for at in range(other_van.size + 1):
        if routes.gap[other, at].load == 0 and routes.gap[other, at].leaves <= routes.gap[one, cut].latest:
            other_cut = at
            if routes.gap[one, cut].leaves <= routes.gap[other, at].latest and uniform(routes.chain) < 0.5:
                break
    if routes.gap[one, cut].leaves > routes.gap[other, other_cut].latest:
        return
    tail, other_tail = van.size - cut, other_van.size - other_cut
    row, other_row = routes.row[one, cut:], routes.row[other, other_cut:]
    for step in range(max(tail, other_tail)):
        row[step], other_row[step] = other_row[step], row[step]
    van.size, other_van.size = cut + other_tail, other_cut + tail
    van.is_changed = other_van.is_changed = True
    _refresh(routes, one)
    _refresh(routes, other)


@kernel
def _settle(routes: Routes, is_accepted: bool) -> None:
    """Keep the changed rows, or put back the kept ones."""
    for number in range(len(routes.van)):
        van = routes.van[number]
        if van.is_changed:
            source, target = (routes.row, routes.kept) if is_accepted else (routes.kept, routes.row)
            van.size = van.kept_size = van.size if is_accepted else van.kept_size
            for at in range(van.size):
                target[number, at] = source[number, at]
            if not is_accepted:
                _refresh(routes, number)
            van.is_changed = False


@kernel
def _total_driving(routes: Routes) -> float:
    """Return the driving of all the vans."""
    total = 0.0
    for van in range(len(routes.van)):
        total += routes.van[van].driving
    return total


@kernel
def _take_steps(routes: Routes, steps: int, temperature: float) -> None:
    _settle(routes, False)
    driving = _total_driving(routes)
    for _ in range(steps):
        if routes.reloads and uniform(routes.chain) < EXCHANGE_ODDS:
            _exchange_trips(routes)
            _settle(routes, _total_driving(routes) <= driving)
        trial = _total_driving(routes) if _recreate(routes, _ruin(routes)) else math.inf
        is_accepted = trial < driving - temperature * math.log(uniform(routes.chain))
        _settle(routes, is_accepted)
        driving = trial if is_accepted else driving
        if driving < routes.chain.best_driving:
            routes.chain.best_driving = driving
            for van in range(len(routes.van)):
                routes.van[van].best_size = routes.van[van].size
                for at in range(routes.van[van].size):
                    routes.best[van, at] = routes.row[van, at]


@entry
def rebuild(routes: Routes, steps: int, temperature: float) -> None:
    """Take annealing steps from the rows in `routes.kept`, and leave the shortest routes in `routes.best`."""
    _take_steps(by_reference(routes), steps, temperature)
