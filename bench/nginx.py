"""Runs nginx as the baseline for serving, and loads it or any other server with wrk."""

import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

NGINX = """
daemon off;
worker_processes auto;
pid {folder}/nginx.pid;
events {{ worker_connections 1024; }}
http {{
    access_log off;
    sendfile on;
    tcp_nopush on;
    keepalive_requests 100000000;
    open_file_cache max=8;
    client_body_temp_path {folder}/body;
    proxy_temp_path {folder}/proxy;
    fastcgi_temp_path {folder}/fastcgi;
    uwsgi_temp_path {folder}/uwsgi;
    scgi_temp_path {folder}/scgi;
    server {{
        listen 127.0.0.1:{port};
        root {folder};
        location = /empty {{ return 204; }}
        location = /json {{ default_type application/json; return 200 '{reply}'; }}
    }}
}}
"""

# The requests are made beforehand, so that wrk spends its time on sending them.
VISIT = """
local requests, turn = {{}}, 0
function init()
    for _ = 1, {posts} do table.insert(requests, wrk.format("POST", "/json", nil, '{body}')) end
    table.insert(requests, wrk.format("GET", "/image.jpg"))
end
function request()
    turn = turn % #requests + 1
    return requests[turn]
end
"""

# What `stockade bench` uses.
CONNECTIONS = 128
HEADERS = {
    "user-agent": "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
    "origin": "https://bench.example",
    "x-forwarded-for": "10.20.30.40",
}


def wait_for(port: int) -> None:
    for _ in range(100):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    sys.exit("nginx did not start")


@contextmanager
def serving(image_bytes: int = 0) -> Iterator[str]:
    """Yields the address of an nginx that has /json, /empty and /image.jpg."""
    with socket.socket() as finder:
        finder.bind(("127.0.0.1", 0))
        port = finder.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "image.jpg").write_bytes(os.urandom(image_bytes))
        reply = json.dumps({"challenge": "0" * 400})
        config = folder / "nginx.conf"
        config.write_text(NGINX.format(folder=folder, port=port, reply=reply))
        with subprocess.Popen(["nginx", "-e", "stderr", "-c", config]) as server:
            try:
                wait_for(port)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()


def wrk(url: str, headers: dict[str, str], *options: str) -> float:
    """Requests per second, over three seconds. Any error or refusal ends the program."""
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", "-d3s", *options]
    command += [f"--header={name}: {value}" for name, value in headers.items()]
    report = subprocess.check_output([*command, url], text=True)
    rate = re.search(r"Requests/sec:\s+([\d.]+)", report)
    if rate is None or "Non-2xx" in report or "Socket errors" in report:
        sys.exit(f"requests were refused:\n{report}")
    return float(rate[1])


def visits(url: str, posts: int) -> float:
    """Visits per second, each of `posts` JSON requests and one image: the median of three runs."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(VISIT.format(posts=posts, body=json.dumps({"sitekey": "0" * 32})))
        script.flush()
        rates = [wrk(url, HEADERS, "--script", script.name) for _ in range(3)]
    return statistics.median(rates) / (posts + 1)
