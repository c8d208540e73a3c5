"""Starts the deployment that the simulated visitors use: several nodes on one database and store."""

import asyncio
import json
import sys
import time
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deployment import Deployment

from simulation.node import Node
from simulation.proof import ProofSolver

NODES = 4
HOST = "shop.example"
LONGEST_FILL = 600


@dataclass(frozen=True)
class Site:
    sitekey: str
    secret: str


@dataclass
class Service:
    deployment: Deployment
    nodes: list[Node]
    proofs: ProofSolver
    revealer: asyncio.subprocess.Process
    # The total span of a challenge's parts at the least work.
    least_span: int

    def __post_init__(self) -> None:
        # It is fair, so replies are read in the order in which they were asked for.
        self.reading = asyncio.Lock()

    async def run(self, *arguments: str) -> Any:
        return (await asyncio.to_thread(self.deployment.run, *arguments))[0]

    async def add_site(self, name: str) -> Site:
        site = await self.run("site", "add", name, "--host", HOST)
        return Site(site["sitekey"], site["secret"])

    async def reveal(self, challenge: str) -> Any:
        assert self.revealer.stdin and self.revealer.stdout
        self.revealer.stdin.write(f"{challenge}\n".encode())
        async with self.reading:
            reply = json.loads(await self.revealer.stdout.readline())
        if "answer" not in reply:
            raise RuntimeError(f"stockade reveal: {reply['error']}")
        return reply["answer"]


def serve(deployment: Deployment, role: str, running: ExitStack) -> Any:
    """What the process announces. It runs until `running` is closed."""
    process = running.enter_context(deployment.start("serve", "--role", role))
    running.callback(process.terminate)
    assert process.stdout
    return json.loads(process.stdout.readline())


def wait_until_full(deployment: Deployment) -> dict[str, Any]:
    """The pools, by name."""
    deadline = time.monotonic() + LONGEST_FILL
    while time.monotonic() < deadline:
        pools = deployment.run("pool", "list")[0]
        if all(pool["ready"] >= pool["target"] for pool in pools):
            return {pool["name"]: pool for pool in pools}
        time.sleep(2)
    sys.exit(f"the pools did not fill: {pools}")


@asynccontextmanager
async def start(binary: str, folder: Path) -> AsyncIterator[Service]:
    deployment = Deployment(binary, folder)
    # The one setting that is not a default. It lets each visitor have an address of its own.
    deployment.env["STOCKADE_HTTP__TRUSTED_PROXIES"] = "127.0.0.1"
    with ExitStack() as running:
        nodes = [Node(serve(deployment, "api", running)["url"]) for _ in range(NODES)]
        serve(deployment, "worker", running)
        # The first site creates the default pools.
        deployment.run("site", "add", "first", "--host", HOST)
        work = wait_until_full(deployment)["work"]["settings"]
        revealer = await asyncio.create_subprocess_exec(
            *(binary, "reveal", "-"),
            env=deployment.env,
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
        )
        try:
            least_span = int(work["span"]) * int(work["parts"])
            yield Service(deployment, nodes, ProofSolver(folder), revealer, least_span)
        finally:
            assert revealer.stdin
            revealer.stdin.close()
            await revealer.wait()
