"""What a request must show to be taken for the planner at this computer, or for a login on a shared server."""

import hmac
import os
import re
import sys
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from dashboard.access import LOCAL_OWNER, listed_in
from dashboard.access.secret import lasting_secret, new_secret
from engine.case.diagnostics import CaseError, error

LINK_PARAMETER = "secret"
PROXY_SECRET_HEADER = "X-Hemoplan-Secret"


@dataclass(frozen=True)
class AccessRules:
    """The secrets of one running server, and its operator's settings."""

    secret: str = field(repr=False)
    """It outlasts a restart. A shared server's proxy sends it, and a browser's cookie is derived from it."""
    login_header: str = ""
    hosts: frozenset[str] = frozenset()
    link_secret: str = field(default_factory=new_secret, repr=False)
    """The launcher's link holds this. It lasts for one run, since links stay in a browser's history."""

    @property
    def cookie_name(self) -> str:
        """The name differs between data folders, since a browser shares its cookies among a computer's ports."""
        return f"hemoplan-{self._signed('cookie name')[:12]}"

    @property
    def cookie_value(self) -> str:
        return self._signed("cookie value")

    def accepts_host(self, host: str) -> bool:
        """Say whether a Host header names this server. Any does, unless the operator has listed names."""
        return not self.hosts or _host_name(host) in self.hosts

    def accepts_link(self, given: str) -> bool:
        """Say whether this is the secret of the launcher's link. A shared server has no such link."""
        return not self.login_header and _same(given, self.link_secret)

    def owner_of(self, request: HTTPConnection) -> str | None:
        """Return the owner that a request proves itself to be, or None."""
        if _is_from_another_site(request):
            return None
        if self.login_header:
            return self._login_of(request)
        return LOCAL_OWNER if _same(request.cookies.get(self.cookie_name, ""), self.cookie_value) else None

    def _login_of(self, request: HTTPConnection) -> str | None:
        logins = request.headers.getlist(self.login_header)
        # With two, the proxy has added its header to one that the browser sent.
        if len(logins) != 1 or not logins[0]:
            return None
        # Any account on the server can reach the port and write a login header, so the proxy must prove itself.
        if not _same(request.headers.get(PROXY_SECRET_HEADER, ""), self.secret):
            _warn_of_unproved_login()
            return None
        try:
            return f"login:{logins[0].encode('latin-1').decode()}"
        except UnicodeDecodeError:
            return f"login:{logins[0]}"

    def _signed(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(), purpose.encode(), "sha256").hexdigest()


@cache
def server_rules() -> AccessRules:
    """Return this server's rules. Raises CaseError if the operator's settings are incomplete or mistyped."""
    header, hosts = os.environ.get("HEMOPLAN_LOGIN_HEADER", "").strip(), listed_in("HEMOPLAN_HOSTS")
    if not re.fullmatch(r"[\w-]*", header, re.ASCII):
        raise CaseError([error(f'HEMOPLAN_LOGIN_HEADER is "{header}". Give a header\'s name, such as X-Remote-User.')])
    fix = "List the names that planners type, such as hemoplan.example.org."
    if header and not hosts:
        raise CaseError([error(f"HEMOPLAN_LOGIN_HEADER is set, but HEMOPLAN_HOSTS is not. {fix}")])
    for host in hosts:
        if not _host_name(host):
            raise CaseError([error(f'HEMOPLAN_HOSTS holds "{host}", which is not a host name. {fix}')])
    return AccessRules(lasting_secret(), header, frozenset(map(_host_name, hosts)))


def _same(given: str, secret: str) -> bool:
    """Compare in a time that does not tell how much of a guess was right."""
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _host_name(host: str) -> str:
    """Return the name without its port, or "" if the text is not a host."""
    found = re.fullmatch(r"([\w.-]+|\[[\da-f:.]+\])(:\d+)?", host.lower())
    return found[1].rstrip(".") if found else ""


def _is_from_another_site(request: HTTPConnection) -> bool:
    """A browser adds cookies and logins to other pages' requests too, and Streamlit trusts any page on localhost."""
    origin = request.headers.get("origin")
    try:
        return origin is not None and urlsplit(origin).netloc.lower() != request.headers.get("host", "").lower()
    except ValueError:
        return True


@cache
def _warn_of_unproved_login() -> None:
    message = f"A login came without the right {PROXY_SECRET_HEADER} header, so nothing is stored for it."
    print(f"{message} See docs/server.md.", file=sys.stderr)
