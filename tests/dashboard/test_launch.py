import socket
import subprocess
import sys

import pytest
import requests

from dashboard.server import serve


def test_the_command_line_does_not_pay_for_streamlit(pytestconfig):
    code = "import sys, dashboard.launch; sys.exit('streamlit' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=pytestconfig.rootpath, check=True)


def test_a_port_in_use_gets_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit):
        serve("127.0.0.1", taken.getsockname()[1], open_browser=False)
    assert "--port" in capsys.readouterr().err


@pytest.mark.slow
def test_the_server_stops_although_nobody_reads_its_output_any_more(pytestconfig):
    command = [sys.executable, "-m", "dashboard.launch", "--no-browser"]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = next(line for line in process.stdout if "Hemoplan is at" in line).split()[3]
            # Once it has answered, its signal handlers are in place.
            assert requests.get(f"{url}/_stcore/health", timeout=60).ok
            process.stdout.close()
            process.terminate()
            process.wait(60)
            with pytest.raises(requests.ConnectionError):
                requests.get(url, timeout=60)
        finally:
            process.kill()
