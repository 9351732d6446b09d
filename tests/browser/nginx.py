"""A real nginx on loopback, set up as docs/server.md says."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.browser.driver import ROOT, await_port, free_port, offline_context, running_dashboard

MANUAL = (ROOT / "docs" / "server.md").read_text(encoding="utf-8")
(SITE,) = re.findall(r"^```nginx\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
LOGINS = ("ada", "bo")
PASSWORD = "for the tests"
# This stands for the system's nginx.conf, which includes each site's file.
MAIN = """daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    include site.conf;
}
"""
CERTIFICATE = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout hemoplan.key -out hemoplan.crt"


@contextmanager
def running_nginx(dashboard_url, folder, site=SITE):
    """Put nginx in front of a dashboard, with its files in `folder`, and give its address."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No nginx found. Install it.")
    port = free_port()
    site = re.sub(r"/etc/(ssl|nginx)", str(folder), site).replace("http://127.0.0.1:8501", dashboard_url)
    assert site.count("listen") == site.count("listen 443") == 1
    (folder / "site.conf").write_text(site.replace("listen 443", f"listen 127.0.0.1:{port}"))
    (folder / "nginx.conf").write_text(MAIN)
    (folder / "hemoplan.htpasswd").write_text("".join(f"{login}:{{PLAIN}}{PASSWORD}\n" for login in LOGINS))
    subprocess.run(CERTIFICATE.split(), cwd=folder, check=True, capture_output=True)
    with subprocess.Popen([nginx, "-p", str(folder), "-c", "nginx.conf"]) as server:
        try:
            await_port(server, port)
            yield f"https://127.0.0.1:{port}"
        finally:
            server.kill()


@contextmanager
def shared_server(folder, environment=None):
    """Follow the manual's steps for a shared server. Give the proxy's address, and the dashboard's own."""
    (header,) = re.findall(r"^export HEMOPLAN_LOGIN_HEADER=(.*)", MANUAL, re.MULTILINE)
    (copy_secret,) = re.findall(r"^sed .*", MANUAL, re.MULTILINE)
    settings = {"HEMOPLAN_DATA": str(folder / "data"), "HEMOPLAN_LOGIN_HEADER": header, "HEMOPLAN_HOSTS": "127.0.0.1"}
    with running_dashboard({**settings, **(environment or {})}) as direct_url:
        command = copy_secret.replace("/var/lib/hemoplan", "data").replace("/etc/nginx", ".")
        subprocess.run(command, shell=True, cwd=folder, check=True)
        with running_nginx(direct_url, folder) as url:
            yield url, direct_url


def logged_in(browser, login, blocked):
    """A browser profile that answers nginx's request for a login, and accepts the tests' certificate."""
    credentials = {"username": login, "password": PASSWORD}
    return offline_context(browser, blocked, http_credentials=credentials, ignore_https_errors=True)
