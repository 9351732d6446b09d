"""Who a browser tab belongs to, and the folder that holds what is stored for them."""

import os
from pathlib import Path
from urllib.parse import unquote

import platformdirs

LOCAL_OWNER = "local"
"""The planner who started Hemoplan on their own computer. On a shared server an owner is `login:NAME`."""
# The middleware names a request's owner in this header. Streamlit copies it to this field of a tab's user, and lets
# only the same user reconnect to the tab.
OWNER_HEADER, OWNER_FIELD = "X-Hemoplan-Owner", "hemoplan_owner"


def owner() -> str | None:
    """Return whose stored cases this tab may use, or None for a private tab, for which nothing may be stored.

    The answer never changes within a tab. It is None outside a page's own thread, so pass it on to other threads.
    """
    # Imported late, since the launcher starts its first search before it loads Streamlit.
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx(suppress_warning=True)
    name = context.user_info.get(OWNER_FIELD) if context else None
    return unquote(name) if name and isinstance(name, str) else None


def data_folder() -> Path:
    """Return the folder for stored cases, making it for its owner alone if it is new. Raises OSError if that fails."""
    folder = Path(os.environ.get("HEMOPLAN_DATA") or platformdirs.user_data_dir("hemoplan", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.absolute()


def listed_in(variable: str) -> list[str]:
    """Return the entries of an environment variable, which commas or spaces separate."""
    return os.environ.get(variable, "").replace(",", " ").split()
