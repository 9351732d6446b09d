"""On Linux, SSL_CERT_FILE stands for the system's store. Requests alone pays it no heed."""

import select
import socket
import ssl
import sys
import threading
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer

import pytest

from engine.case.services.server import Server, ServerError
from tests.services.certificates import issue
from tests.services.stand_in import serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="A test must not change the real store.")


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.lower(), raising=False)


def secure_server(certificate, key):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return serving(lambda _: (200, "[1]"), context)


@contextmanager
def proxy_to(server):
    class Tunnel(StreamRequestHandler):
        def handle(self):
            proxy.asked.append(list(iter(self.rfile.readline, b"\r\n")))
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
            with socket.create_connection(server.server_address) as far:
                other = {far: self.connection, self.connection: far}
                while (ready := select.select(other, [], [], 30)[0]) and (data := ready[0].recv(65536)):
                    other[ready[0]].sendall(data)

    with ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as proxy:
        proxy.asked, proxy.daemon_threads = [], True
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()


def ask(server):
    return Server(server.url, "OSRM").get(server.url)


@pytest.mark.parametrize("store", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_an_authority_is_trusted_once_it_is_installed(tmp_path, monkeypatch, store):
    authority, *files = issue(tmp_path)
    with secure_server(*files) as server:
        with pytest.raises(ServerError, match="no certificate that this computer trusts"):
            ask(server)
        monkeypatch.setenv(store, authority)
        assert ask(server) == [1]


def test_the_store_also_holds_through_a_proxy(tmp_path, monkeypatch):
    authority, *files = issue(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", authority)
    with secure_server(*files) as server, proxy_to(server) as proxy:
        monkeypatch.setenv("HTTPS_PROXY", f"http://127.0.0.1:{proxy.server_address[1]}")
        assert (ask(server), len(proxy.asked)) == ([1], 1)


def test_a_certificate_for_another_name_is_still_refused(tmp_path, monkeypatch):
    authority, *files = issue(tmp_path, "DNS:other.invalid")
    monkeypatch.setenv("SSL_CERT_FILE", authority)
    with secure_server(*files) as server, pytest.raises(ServerError, match="no certificate"):
        ask(server)
