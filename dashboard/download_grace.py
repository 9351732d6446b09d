"""A patch to a private part of Streamlit, which keeps downloads from expiring too soon.

It is a module of its own so that the server can import it late, and can still start if Streamlit lacks that part.
"""

import time

from streamlit.runtime import media_file_manager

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
