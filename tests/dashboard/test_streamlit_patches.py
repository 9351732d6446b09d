from pathlib import Path

import pytest
from streamlit import net_util
from streamlit.proto.WidgetStates_pb2 import WidgetState, WidgetStates
from streamlit.runtime import media_file_manager
from streamlit.runtime import memory_media_file_storage as storage
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests
from streamlit.web.server import server_util

from dashboard import server, streamlit_patches


@pytest.fixture(autouse=True)
def originals_put_back(monkeypatch):
    monkeypatch.setattr(media_file_manager, "MediaFileMetadata", media_file_manager.MediaFileMetadata)
    monkeypatch.setattr(storage, "_calculate_file_id", storage._calculate_file_id)
    monkeypatch.setattr(net_util, "get_external_ip", lambda: "the original")
    monkeypatch.setattr(ScriptRequests, "request_rerun", ScriptRequests.request_rerun)


def test_a_download_outlasts_other_tabs_reruns_but_not_for_ever(monkeypatch):
    streamlit_patches.keep_downloads()
    files = media_file_manager.MediaFileManager(MemoryMediaFileStorage("/media"))
    url = files.execute_deferred(files.add_deferred(lambda: b"plan", "text/plain", "button", "plan.txt"))
    name = url.rpartition("/")[2].partition(".")[0]
    for _ in range(10):
        files.remove_orphaned_files()
    assert files.read_file(name).content == b"plan"
    monkeypatch.setattr(streamlit_patches, "GRACE_SECONDS", 0)
    files.remove_orphaned_files()
    assert files.read_file(name) is None


def test_a_poll_does_not_take_back_a_change_that_is_waiting():
    streamlit_patches.keep_polls_harmless()
    requests = ScriptRequests()
    for value, is_poll in ((6, False), (3, True)):
        values = WidgetStates(widgets=[WidgetState(id="slider", int_value=value)])
        requests.request_rerun(RerunData(widget_states=values, is_auto_rerun=is_poll))
    assert [each.int_value for each in requests.on_scriptrunner_ready().rerun_data.widget_states.widgets] == [6]


def test_the_patches_hold_on_the_pinned_release():
    server._patch_streamlit()
    assert net_util.get_external_ip() is None
    assert (
        f"streamlit=={server.TESTED_STREAMLIT}" in (Path(__file__).parents[2] / "constraints.txt").read_text().split()
    )


def drop_at_once(files):
    for name in list(files._file_metadata):
        files._delete_file(name)


LATER_RELEASES = {
    "names files another way": lambda patch: patch.setattr(streamlit_patches.downloads, "tie_to_owners", lambda: None),
    "renamed": lambda patch: patch.delattr(net_util, "get_external_ip"),
    "imported by name": lambda patch: patch.setattr(server_util, "ask", net_util.get_external_ip, raising=False),
    "asks another way": lambda patch: patch.setattr(server_util, "is_url_from_allowed_origins", lambda url: False),
    "drops files": lambda patch: patch.setattr(
        media_file_manager.MediaFileManager, "remove_orphaned_files", drop_at_once
    ),
}


@pytest.mark.parametrize("change", LATER_RELEASES)
def test_the_server_does_not_start_where_a_patch_does_not_hold(monkeypatch, capsys, change):
    LATER_RELEASES[change](monkeypatch)
    monkeypatch.setattr(server.preload, "begin", lambda: None)
    monkeypatch.setattr(server, "ignore_closed_pipe", lambda: None)
    monkeypatch.setattr("streamlit.web.cli.main", lambda _: pytest.fail("The server started."))
    with pytest.raises(SystemExit, match="2"):
        server.serve("127.0.0.1", None, open_browser=False)
    assert 'pip install "streamlit==' in capsys.readouterr().err
