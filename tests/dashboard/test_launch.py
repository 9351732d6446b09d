import os
import socket
import subprocess
import sys

import pytest
import requests

from dashboard import server
from dashboard.access.identity import AccessRules
from dashboard.server import serve


def test_the_command_line_does_not_pay_for_streamlit(pytestconfig):
    code = "import sys, dashboard.launch; sys.exit('streamlit' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=pytestconfig.rootpath, check=True)


def test_a_port_in_use_gets_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit):
        serve("127.0.0.1", taken.getsockname()[1], open_browser=False)
    assert "--port" in capsys.readouterr().err


@pytest.mark.parametrize("is_terminal", [False, True])
def test_the_secret_goes_to_a_private_file_and_a_terminal_but_to_no_command_line_or_log(
    is_terminal, tmp_path, monkeypatch
):
    monkeypatch.setenv("HEMOPLAN_DATA", str(tmp_path))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    rules, page = AccessRules("lasting"), tmp_path / "open-8501.html"
    printed, given_to_browser = server._prepare_opening("127.0.0.1", 8501, rules)
    assert given_to_browser == page.as_uri()
    assert f"http://127.0.0.1:8501/?secret={rules.link_secret}" in page.read_text()
    assert sys.platform == "win32" or page.stat().st_mode & 0o777 == 0o600
    assert (rules.link_secret in printed) == is_terminal


@pytest.mark.slow
def test_the_server_stops_although_nobody_reads_its_output_any_more(pytestconfig, tmp_path):
    command = [sys.executable, "-m", "dashboard.launch", "--no-browser"]
    options = {"cwd": pytestconfig.rootpath, "env": {**os.environ, "HEMOPLAN_DATA": str(tmp_path)}}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            url = next(line for line in process.stdout if "Hemoplan is at" in line).split()[3]
            # Once it has answered, its signal handlers are in place.
            assert requests.get(f"{url}/_stcore/health", timeout=60).ok
            process.stdout.close()
            process.terminate()
            process.wait(60)
            assert not list(tmp_path.glob("open-*"))
            with pytest.raises(requests.ConnectionError):
                requests.get(url, timeout=60)
        finally:
            process.kill()
