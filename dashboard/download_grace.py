"""Keeping a download until the browser has fetched it.

Streamlit drops a file that is made on a click once any two scripts have ended, in any tab. Progress bars end several
a second, so downloads would fail whenever somebody is solving.
"""

import time

from streamlit.runtime import media_file_manager

GRACE_SECONDS = 60.0


class _Lasting(media_file_manager.MediaFileMetadata):
    _unused_since: float | None = None

    @property
    def is_marked_for_delete(self) -> bool:
        return self._unused_since is not None and time.monotonic() - self._unused_since >= GRACE_SECONDS

    def mark_for_delete(self) -> None:
        self._unused_since = self._unused_since or time.monotonic()


def install() -> None:
    media_file_manager.MediaFileMetadata = _Lasting  # type: ignore[misc]
