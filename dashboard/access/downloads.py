"""Tying each download to the owner for whom it was made.

Streamlit serves a file to whoever asks, at an address that is a hash of its content. Here the address cannot be worked
out from the content, and carries a mark of its owner that the middleware checks.
"""

import hmac
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from dashboard import access

_KEY = secrets.token_bytes(32)
_OWNER_MARK = re.compile(r"owned-([0-9a-f]{32})-")
# A file that is made on a click has no page around it, but it does inherit the context of the tab's connection.
_connection_owner: ContextVar[str | None] = ContextVar("connection_owner", default=None)


def tie_to_owners() -> None:
    """Make Streamlit name its files by `file_id`. Raises ImportError or AttributeError if it no longer can."""
    from streamlit.runtime import memory_media_file_storage as storage

    if callable(storage._calculate_file_id):
        storage._calculate_file_id = file_id


@contextmanager
def made_for(owner: str | None) -> Iterator[None]:
    """Give this owner the files that are made while a connection is served."""
    token = _connection_owner.set(owner)
    try:
        yield
    finally:
        _connection_owner.reset(token)


def file_id(data: bytes, mimetype: str, filename: str | None = None) -> str:
    """Return the name under which the current owner's file is served."""
    owner = access.owner() or _connection_owner.get()
    name = _signed(repr((owner, mimetype, filename)).encode() + data)
    return f"owned-{_signed(owner.encode())}-{name}" if owner else name


def is_owned(path: str) -> bool:
    """Say whether this is the address of some owner's download."""
    return bool(_OWNER_MARK.search(path))


def may_fetch(path: str, owner: str | None) -> bool:
    """Say whether this owner may ask for a path, which is so unless it is another owner's download."""
    marks = _OWNER_MARK.findall(path)
    return all(owner and hmac.compare_digest(mark, _signed(owner.encode())) for mark in marks)


def _signed(content: bytes) -> str:
    return hmac.new(_KEY, content, "sha256").hexdigest()[:32]
