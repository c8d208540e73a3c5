"""Keeps the clients, which default to their vendors' hosts, on this machine."""

from socketserver import ThreadingMixIn
from urllib.parse import urlsplit
from wsgiref.simple_server import WSGIServer, make_server


class Server(ThreadingMixIn, WSGIServer):
    """Threaded, because a browser opens connections that it never uses."""

    daemon_threads = True


def require_loopback(*urls):
    for url in urls:
        if urlsplit(url).hostname != "127.0.0.1":
            raise SystemExit(f"refusing to run: {url!r} is not on loopback")


def serve(app):
    with make_server("127.0.0.1", 0, app, Server) as server:
        print(f"http://127.0.0.1:{server.server_port}/", flush=True)
        server.serve_forever()
