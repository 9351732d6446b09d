"""A web server on loopback that answers as it is told to."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

PLACES = {
    "Annankatu 1": {"lat": "60.166", "lon": "24.938", "display_name": "1, Annankatu, Helsinki"},
    "Şifa Sokak 2": {"lat": "60.176", "lon": "24.95", "display_name": "2, Unioninkatu, Helsinki"},
}


def nominatim(path):
    address = parse_qs(urlsplit(path).query)["q"][0]
    return (503, "") if address == "Breaks" else (200, [PLACES[address]] if address in PLACES else [])


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((time.monotonic(), self.path, self.headers["User-Agent"]))
        status, body, *headers = self.server.answer(self.path)
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        pass


@contextmanager
def serving(answer=nominatim, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.answer, server.asked, server.url = answer, [], f"http://127.0.0.1:{server.server_port}"
        if tls:
            server.socket, server.url = tls.wrap_socket(server.socket, server_side=True), f"https{server.url[4:]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
