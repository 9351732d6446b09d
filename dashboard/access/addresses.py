"""Which OSRM, Nominatim and Dask addresses a tab may make the server contact, and where their answers are kept."""

import hashlib
import re
from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from dashboard import access
from engine.case.diagnostics import CaseError, error
from engine.case.services import server
from engine.case.services.server import AnswerCache, Progress
from engine.case.words import quoted

Answer = TypeVar("Answer")

VARIABLES = {"OSRM": "HEMOPLAN_OSRM", "Nominatim": "HEMOPLAN_NOMINATIM", "Dask": "HEMOPLAN_DASK"}


def first_offered(service: str) -> str:
    """Return the first address that the operator has listed for a service, without any password, or else nothing."""
    return next(iter(_offered(service)), "")


def permitted(service: str, typed: str, owner: str | None) -> str:
    """Return the address to contact for the one that a planner typed. Raises CaseError if they may not use it.

    Only the planner who started Hemoplan may name any address. A login may not, since a Dask scheduler of their own
    could run code on the server, and so read everyone's cases.
    """
    for address in access.listed_in(VARIABLES[service]):
        # The whole address must match, and the operator's spelling is used, so no reading of a URL can be exploited.
        if _comparable(typed) == _comparable(address):
            return address
    if owner == access.LOCAL_OWNER:
        return typed
    fixes = [f"Use {' or '.join(_offered(service))}."] if _offered(service) else []
    fixes.append(f"Whoever runs Hemoplan can add an address to {VARIABLES[service]}.")
    if owner is None:
        fixes.append("If you started it yourself, open the link that it printed.")
    refusal = f"{quoted(_without_password(typed))} is not a listed {service} address, so nothing was sent to it."
    raise CaseError([error(" ".join([refusal, *fixes]))])


def request_to(service: str, typed: str, ask: Callable[[str, Progress], Answer]) -> Callable[[Progress], Answer]:
    """Return `ask` as a request that any thread can make for this tab, with the tab's permissions and cache."""
    owner, cache = access.owner(), answer_cache()

    def request(progress: Progress) -> Answer:
        with server.caching_in(cache):
            return ask(permitted(service, typed, owner), progress)

    return request


def answer_cache() -> AnswerCache:
    """Return where this tab's answers are kept: in a file for each owner, and in memory for a private tab."""
    owner = access.owner()
    if owner is None:
        return st.session_state.setdefault("answer_cache", {})
    if owner == access.LOCAL_OWNER:
        return server.cache_file()
    return server.cache_file().with_stem(f"answers-{hashlib.sha256(owner.encode()).hexdigest()[:32]}")


def _offered(service: str) -> list[str]:
    return [_without_password(address) for address in access.listed_in(VARIABLES[service])]


def _without_password(address: str) -> str:
    return re.sub(r"(?<=://)[^/]*@", "", address.strip(), count=1)


def _comparable(address: str) -> str:
    return _without_password(address).rstrip("/").lower()
