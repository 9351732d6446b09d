"""Changes to private parts of Streamlit, for which it has no setting. Each checks that it has taken hold.

The server imports this module late, and refuses to start if the import or a check fails.
"""

import logging
import sys
import time
from dataclasses import replace

from streamlit import net_util
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime import media_file_manager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests
from streamlit.web.server import server_util

from dashboard.access import downloads

GRACE_SECONDS = 60.0


class _LastingDownload(media_file_manager.MediaFileMetadata):
    """A download that is kept for `GRACE_SECONDS` after Streamlit would have dropped it."""

    _unused_since: float | None = None

    @property
    def is_marked_for_delete(self) -> bool:
        return self._unused_since is not None and time.monotonic() - self._unused_since >= GRACE_SECONDS

    def mark_for_delete(self) -> None:
        self._unused_since = self._unused_since or time.monotonic()


def keep_downloads() -> None:
    """Make Streamlit keep a file that was made on a click for long enough to be downloaded.

    It would drop the file once any two scripts had ended, in any tab. Progress bars end several a second, so downloads
    would fail whenever somebody is solving.
    """
    media_file_manager.MediaFileMetadata = _LastingDownload  # type: ignore[misc]
    files, url = _trial_download()
    for _ in range(10):
        files.remove_orphaned_files()
    if files.read_file(url.rpartition("/")[2].partition(".")[0]) is None:
        raise RuntimeError("downloads would expire before they are fetched")


def keep_downloads_private() -> None:
    """Make Streamlit mark each download with its owner, so that nobody else can fetch it."""
    downloads.tie_to_owners()
    with downloads.made_for("trial"):
        if not downloads.is_owned(_trial_download()[1]):
            raise RuntimeError("anyone who has the address of a download could fetch it")


def keep_address_private() -> None:
    """Stop Streamlit from asking an outside service for this computer's address, as it does for an unknown origin."""
    original = net_util.get_external_ip
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    # Trying it out would send the very request, so the code is examined instead.
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("streamlit.") and module]
    is_copied = any(value is original for module in modules for value in list(vars(module).values()))
    if is_copied or "get_external_ip" not in server_util.is_url_from_allowed_origins.__code__.co_names:
        raise RuntimeError("it might ask an outside service for this computer's address")


def keep_polls_harmless() -> None:
    """Make Streamlit ignore the values of widgets that the browser sends with each poll.

    A poll that crosses a redraw carries the older values, which would pass for the planner's changes and so take back
    an Undo. A real change always comes in a request of its own.
    """
    request = ScriptRequests.request_rerun

    def request_without_values(self: ScriptRequests, new_data: RerunData) -> bool:
        return request(self, replace(new_data, widget_states=None) if new_data.is_auto_rerun else new_data)

    ScriptRequests.request_rerun = request_without_values  # type: ignore[method-assign]
    trial = ScriptRequests()
    trial.request_rerun(RerunData(widget_states=WidgetStates(), is_auto_rerun=True))
    if trial.on_scriptrunner_ready().rerun_data.widget_states is not None:
        raise RuntimeError("a poll could take back the planner's changes")


def _trial_download() -> tuple[media_file_manager.MediaFileManager, str]:
    """Make a file as a click would, in a store of its own. Return the store and the file's address."""
    files = media_file_manager.MediaFileManager(MemoryMediaFileStorage("/media"))
    # Streamlit would warn on the planner's terminal that no page is running.
    logging.disable(logging.WARNING)
    try:
        return files, files.execute_deferred(files.add_deferred(lambda: b"plan", "text/plain", "button", "plan.txt"))
    finally:
        logging.disable(logging.NOTSET)
