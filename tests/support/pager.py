"""A web server on loopback that stands in for a chat service, and for a dead man's switch."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "s3cret-token"


class Pager(ThreadingHTTPServer):
    """It keeps what it accepts. While ``status`` is an error's, it accepts no message."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"json://127.0.0.1:{self.server_port}/{SECRET}"
        self.heartbeat = f"http://127.0.0.1:{self.server_port}/{SECRET}"
        self.status, self.messages, self.refused, self.pings = 200, [], 0, 0

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @property
    def titles(self):
        return [message["title"] for message in self.messages]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if (status := self.server.status) == 200:
            self.server.messages.append(message)
        else:
            self.server.refused += 1
        self._answer(status)

    def do_GET(self):
        self.server.pings += 1
        self._answer(200)

    def _answer(self, status):
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass
