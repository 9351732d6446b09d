"""The secret that opens stored cases, and the file through which a browser is let in."""

import html
import os
import secrets
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from dashboard.access import data_folder

SECRET_BYTES = 32
OPENING_PAGE = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={link}">
<title>Opening Hemoplan</title>
<p><a href="{link}">Open Hemoplan</a></p>
"""


def new_secret() -> str:
    """Return a secret that nobody can guess, and that needs no quoting in an address or a header."""
    return secrets.token_hex(SECRET_BYTES)


def lasting_secret() -> str:
    """Return the secret in the data folder, writing one if need be. With no writable folder it lasts for this run."""
    try:
        path = data_folder() / "secret"
        if not (secret := _read_private(path)):
            _write_private(path, secret := new_secret())
    except OSError:
        return new_secret()
    return secret


def write_opening_page(link: str, port: int) -> Path | None:
    """Write a page that leads to `link` and that only its owner can read. Return None if no folder is writable.

    The browser is given this file, because a link on its command line would show in every account's process list.
    """
    page = OPENING_PAGE.format(link=html.escape(link))
    with suppress(OSError):
        return _write_private(data_folder() / f"open-{port}.html", page)
    with suppress(OSError):
        return _write_private(Path(tempfile.gettempdir()) / f"open-hemoplan-{secrets.token_hex(8)}.html", page)
    return None


def _read_private(path: Path) -> str | None:
    """Return the secret in a file, unless it is missing, is cut short, or may be known to another account."""
    try:
        with path.open(encoding="ascii") as file:
            status, secret = os.fstat(file.fileno()), file.read().strip()
    except (FileNotFoundError, UnicodeDecodeError):
        return None
    # Windows has no such modes. There, a user's data folder is closed to other accounts.
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)):
        print(f"Other accounts could use {path}, so the secret in it is replaced.", file=sys.stderr)
        return None
    return secret if len(secret) >= 2 * SECRET_BYTES else None


def _write_private(path: Path, text: str) -> Path:
    # A temporary file is for its owner alone from the start, and the rename never leaves half a file.
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
        return Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
