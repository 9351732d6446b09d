from streamlit.runtime import media_file_manager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from dashboard import download_grace


def test_a_download_outlasts_other_tabs_reruns_but_not_for_ever(monkeypatch):
    # So that the original is put back afterwards.
    monkeypatch.setattr(media_file_manager, "MediaFileMetadata", media_file_manager.MediaFileMetadata)
    download_grace.keep_downloads()
    files = media_file_manager.MediaFileManager(MemoryMediaFileStorage("/media"))
    url = files.execute_deferred(files.add_deferred(lambda: b"plan", "text/plain", "button", "plan.txt"))
    name = url.rpartition("/")[2].partition(".")[0]
    for _ in range(10):
        files.remove_orphaned_files()
    assert files.read_file(name).content == b"plan"
    monkeypatch.setattr(download_grace, "GRACE_SECONDS", 0)
    files.remove_orphaned_files()
    assert files.read_file(name) is None
