"""Measures the guard's check of a valid cookie, in turns with nginx returning 204."""

import json
import tempfile
import time
from http.client import HTTPConnection, HTTPResponse
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import nginx
from deployment import Deployment

TURNS = 5
# Enough for one cookie to last through every turn.
REQUESTS = 4_000_000_000
SECONDS_TO_FILL = 60


def post(url: str, path: str, body: object) -> HTTPResponse:
    connection = HTTPConnection(urlsplit(url).netloc, timeout=10)
    connection.request(
        "POST", path, json.dumps(body), nginx.HEADERS | {"connection": "close"}
    )
    return connection.getresponse()


def earn_cookie(deployment: Deployment, url: str, sitekey: str) -> str:
    deadline = time.monotonic() + SECONDS_TO_FILL
    while any(
        pool["ready"] < pool["target"] for pool in deployment.run("pool", "list")[0]
    ):
        assert time.monotonic() < deadline, "the pools did not fill"
        time.sleep(0.5)
    challenge = json.load(post(url, "/v1/challenges", {"sitekey": sitekey}))[
        "challenge"
    ]
    answer: Any = deployment.run("reveal", challenge)[0]["answer"]
    graded = json.load(
        post(url, "/v1/answers", {"challenge": challenge, "answer": answer})
    )
    cleared = post(url, f"/v1/guard/{sitekey}/clear", {"token": graded["token"]})
    return cleared.headers["set-cookie"].split(";")[0]


def measure(binary: str) -> list[tuple[float, float]]:
    """The rates of the guard and of nginx in each turn. Both get the same headers."""
    with tempfile.TemporaryDirectory() as name, nginx.serving() as baseline:
        Path(name).chmod(0o755)
        deployment = Deployment(binary, Path(name))
        site = [
            "bench",
            "--host",
            "bench.example",
            "--clearance-requests",
            str(REQUESTS),
        ]
        sitekey = deployment.run("site", "add", *site)[0]["sitekey"]
        settings = {
            "STOCKADE_HTTP__TRUSTED_PROXIES": "127.0.0.1",
            "STOCKADE_DEMO__ENABLED": "false",
        }
        with deployment.start("serve", **settings) as node:
            try:
                assert node.stdout
                url = json.loads(node.stdout.readline())["url"]
                headers = nginx.HEADERS | {
                    "x-forwarded-uri": "/articles/2026/an-ordinary-page?ref=home",
                    "cookie": earn_cookie(deployment, url, sitekey),
                }
                check, empty = f"{url}/v1/guard/{sitekey}", f"{baseline}/empty"
                return [
                    (nginx.wrk(check, headers), nginx.wrk(empty, headers))
                    for _ in range(TURNS)
                ]
            finally:
                node.terminate()
