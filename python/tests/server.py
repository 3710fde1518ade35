"""A web server on the loopback address, which counts what it is asked for."""

import contextlib
import re
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    """Under /streamed it gives no sizes, and under /whole it ignores ranges."""

    def do_HEAD(self):
        self.answer()

    def do_GET(self):
        body = self.answer()
        self.server.sent.append(len(body))
        with contextlib.suppress(ConnectionError):
            self.wfile.write(body)

    def answer(self):
        self.server.requests.append(self.command)
        _, manner, name = self.path.split("/")
        whole, tag = self.server.files[name]
        body, wanted = (
            memoryview(whole),
            re.match(r"bytes=(\d+)-(\d+)", self.headers["Range"] or ""),
        )
        is_part = wanted and manner == "ranges"
        self.send_response(206 if is_part else 200)
        if is_part:
            body = body[int(wanted[1]) : int(wanted[2]) + 1]
        if manner != "streamed":
            self.send_header("Content-Length", len(body))
        if self.server.has_tags:
            self.send_header("ETag", tag)
        self.end_headers()
        return body

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    has_tags = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.requests, self.sent = {}, [], []

    def put(self, name, data, manner="ranges"):
        """Serve data from now on, start the counts again, and return its URL."""
        self.files[name] = data, zlib.crc32(data)
        self.requests.clear()
        self.sent.clear()
        return f"http://127.0.0.1:{self.server_port}/{manner}/{name}"


@contextlib.contextmanager
def serving():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
