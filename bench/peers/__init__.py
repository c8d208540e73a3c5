"""Measures whole cycles of Cap's and ALTCHA's server libraries, with single use on and no solving.

Each core gets a server process with its own store and keys, and a cycle stays with one process.
That keeps single use without a shared store, and the peer pays nothing for the routing.
"""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent

# What `stockade bench` uses.
CONNECTIONS = 128
RUNS = 3
RUN_SECONDS = 3
# Node's compiler needs several thousand cycles, and a few rounds of new connections, to reach full speed.
WARM_UP_RUNS = 6
REPLY_TIMEOUT_SECONDS = 30

# Both make the peers faster. With a process on every core, more hashing threads only add switches,
# and a large young generation is collected less often.
NODE_ENVIRONMENT = {"UV_THREADPOOL_SIZE": "1"}
NODE = ["node", "--min-semi-space-size=64", "--max-semi-space-size=64"]


@dataclass(frozen=True)
class Product:
    name: str
    package: str
    used_tokens: str


@dataclass(frozen=True)
class Setup:
    product: Product
    # A key of `SETUPS` in server.js.
    key: str
    description: str


@dataclass(frozen=True)
class Peer:
    setup: Setup
    name: str
    cycles_per_second: float


CAP = Product("Cap", "@cap.js/server", "deleted from a list in one process's memory")
ALTCHA = Product("ALTCHA", "altcha-lib", "listed in one process's memory")

SETUPS = [
    Setup(CAP, "cap", "default"),
    Setup(CAP, "capWithoutWebCrypto", "without WebCrypto"),
    Setup(ALTCHA, "altchaPbkdf2", "v2 PBKDF2, default"),
    Setup(ALTCHA, "altchaSha256", "v2 SHA-256"),
    Setup(ALTCHA, "altchaV1", "v1 SHA-256"),
]


@contextmanager
def server(node_modules_folder: Path, setup: Setup) -> Iterator[int]:
    """Yields the port. Leaving closes the server's input, which ends it."""
    with subprocess.Popen(
        [*NODE, HERE / "server.js", node_modules_folder, setup.key],
        env=os.environ | NODE_ENVIRONMENT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        assert process.stdout
        port = process.stdout.readline()
        if not port:
            sys.exit(f"the {setup.key} server did not start")
        yield int(port)


def post(port: int, path: str, body: object = None) -> Any:
    with closing(HTTPConnection("127.0.0.1", port, REPLY_TIMEOUT_SECONDS)) as client:
        client.request("POST", path, json.dumps(body))
        reply = client.getresponse()
        if reply.status != 200:
            sys.exit(f"a peer answered {path} with status {reply.status}")
        return json.load(reply)


def check_single_use(ports: list[int], issuer: int, path: str, body: object) -> Any:
    """Spends `body` at its issuer, then replays it at every process. Returns the first verdict."""
    verdict = post(issuer, path, body)
    if not verdict["success"]:
        sys.exit(f"a peer refused a first use at {path}")
    if any(post(port, path, body)["success"] for port in ports):
        sys.exit(f"a peer accepted a replay at {path}")
    return verdict


def check_refusals(ports: list[int]) -> None:
    for port in ports:
        if post(port, "/answer", post(port, "/missolved"))["success"]:
            sys.exit("a peer accepted a wrong solution")
        verdict = check_single_use(ports, port, "/answer", post(port, "/solved"))
        if "token" in verdict:
            check_single_use(ports, port, "/validate", verdict)


def rate(report: str, connections: int) -> float:
    counts = json.loads(report.splitlines()[-1])
    unfinished = counts["begun"] - counts["passed"]
    if counts["errors"] or not counts["passed"] or unfinished > connections:
        sys.exit(f"a peer failed cycles:\n{report}")
    # Unfinished cycles count, in the peer's favour: a slow one would lose several percent without them.
    return float(counts["begun"] / counts["seconds"])


def run(ports: list[int]) -> float:
    """Cycles per second, over all the processes."""
    check_refusals(ports)
    connections = CONNECTIONS // len(ports)
    command = ["wrk", "-t1", f"-c{connections}", f"-d{RUN_SECONDS}s"]
    command += [f"--timeout={REPLY_TIMEOUT_SECONDS}s", f"--script={HERE / 'cycle.lua'}"]
    drivers = [
        subprocess.Popen(
            [*command, f"http://127.0.0.1:{port}"], stdout=subprocess.PIPE, text=True
        )
        for port in ports
    ]
    reports = [driver.communicate()[0] for driver in drivers]
    if any(driver.returncode for driver in drivers):
        sys.exit("wrk failed:\n" + "".join(reports))
    return sum(rate(report, connections) for report in reports)


def measure_setup(node_modules_folder: Path, setup: Setup) -> Peer:
    with ExitStack() as servers:
        ports = [
            servers.enter_context(server(node_modules_folder, setup))
            for _ in range(min(len(os.sched_getaffinity(0)), CONNECTIONS))
        ]
        rates = [run(ports) for _ in range(WARM_UP_RUNS + RUNS)]
    product = setup.product
    manifest = node_modules_folder / product.package / "package.json"
    version = json.loads(manifest.read_text())["version"]
    name = f"{product.name} {version} ({setup.description})"
    return Peer(setup, name, statistics.median(rates[WARM_UP_RUNS:]))


def measure(node_modules_folder: Path) -> list[Peer]:
    """Takes about 30 s for each set-up. Exits if a peer gives an error or a wrong verdict."""
    return [measure_setup(node_modules_folder, setup) for setup in SETUPS]
