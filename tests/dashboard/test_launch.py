import socket
import subprocess
import sys

import pytest

from dashboard.server import serve


def test_the_command_line_does_not_pay_for_streamlit(pytestconfig):
    code = "import sys, dashboard.launch; sys.exit('streamlit' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=pytestconfig.rootpath, check=True)


def test_a_port_in_use_gets_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit):
        serve("127.0.0.1", taken.getsockname()[1], open_browser=False)
    assert "--port" in capsys.readouterr().err
