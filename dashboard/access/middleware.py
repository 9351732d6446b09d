"""The check that every request passes before Streamlit sees it."""

from urllib.parse import quote, urlencode

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from dashboard.access import OWNER_HEADER, downloads
from dashboard.access.identity import LINK_PARAMETER, AccessRules

# Browsers keep no cookie for longer. Each use of the launcher's link starts the time again.
COOKIE_SECONDS = 400 * 24 * 3600
UNKNOWN_HOST = "Hemoplan does not answer to this host name. Its operator lists the names in HEMOPLAN_HOSTS."


class AccessMiddleware:
    """Tells Streamlit whose request this is, exchanges the launcher's link for a cookie, and guards downloads."""

    def __init__(self, app: ASGIApp, rules: AccessRules) -> None:
        self.app, self.rules = app, rules

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        owner = self.rules.owner_of(request)
        if answer := self._own_answer(request, owner):
            await (answer if scope["type"] == "http" else WebSocketClose())(scope, receive, send)
            return
        with downloads.made_for(owner):
            await self.app(_with_owner(scope, owner), receive, _privately(send, scope["path"]) if owner else send)

    def _own_answer(self, request: HTTPConnection, owner: str | None) -> Response | None:
        """Return the answer to a request that must not reach Streamlit."""
        path = request.scope["path"]
        # A monitor asks for the server's health by its address, and learns nothing else.
        if not (self.rules.accepts_host(request.headers.get("host", "")) or path == "/_stcore/health"):
            return PlainTextResponse(UNKNOWN_HOST, 421)
        if not downloads.may_fetch(path, owner):
            return PlainTextResponse("File not found", 404)
        return self._exchange_link(request) if LINK_PARAMETER in request.query_params else None

    def _exchange_link(self, request: HTTPConnection) -> Response:
        """Send the browser to the same page without the secret in its address, and with a cookie if it was right."""
        query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != LINK_PARAMETER])
        # A relative address cannot lead to another site, and holds behind any proxy.
        page = "./" + quote(request.scope["path"].rpartition("/")[2])
        response = RedirectResponse(f"{page}?{query}" if query else page, 303, {"Cache-Control": "no-store"})
        if self.rules.accepts_link(request.query_params[LINK_PARAMETER]):
            response.set_cookie(
                self.rules.cookie_name,
                self.rules.cookie_value,
                max_age=COOKIE_SECONDS,
                secure=request.scope["scheme"] == "https",
                httponly=True,
                samesite="strict",
            )
        return response


def _with_owner(scope: Scope, owner: str | None) -> Scope:
    """Return the request with the owner's header set by us alone, whatever the sender wrote there."""
    name = OWNER_HEADER.lower().encode()
    headers = [header for header in scope["headers"] if header[0].lower() != name]
    return {**scope, "headers": [*headers, (name, quote(owner).encode())] if owner else headers}


def _privately(send: Send, path: str) -> Send:
    """Keep an owner's pages out of other sites' frames, and their downloads out of caches on the way."""

    async def send_privately(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            headers.append("Content-Security-Policy", "frame-ancestors 'self'")
            if downloads.is_owned(path):
                headers["Cache-Control"] = "private, no-store"
        await send(message)

    return send_privately
