"""Give a browser time to fetch its download."""

import time

from streamlit.runtime import media_file_manager

GRACE_SECONDS = 30.0


class _Unclaimed(media_file_manager.MediaFileMetadata):
    _since: float | None = None

    def mark_for_delete(self) -> None:
        self._since = self._since or time.monotonic()

    @property
    def is_marked_for_delete(self) -> bool:
        return self._since is not None and time.monotonic() - self._since >= GRACE_SECONDS


def keep_until_fetched() -> None:
    """Streamlit deletes a file made on demand after two more runs of anyone's page: in a class, at once."""
    media_file_manager.MediaFileMetadata = _Unclaimed  # type: ignore[misc]
