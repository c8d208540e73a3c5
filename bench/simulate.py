#!/usr/bin/env python3
"""Sends simulated people and bots through a real deployment, and prints the table of docs/modes.md.

It needs PostgreSQL, OpenSSL, a C compiler and about a core for the worker, keeps to loopback, and takes
about 10 minutes. The seed fixes who comes and when; the service's own randomness and the machine's timing
still vary a little. The exit status is 1 if a target is missed.
"""

import argparse
import asyncio
import sys
import tempfile
from pathlib import Path
from random import Random

from simulation import scenarios, service
from simulation.scenarios import Figure, Stage


async def simulate(binary: str, seed: int) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        async with service.start(binary, Path(folder)) as running:

            async def stage(name: str) -> Stage:
                site = await running.add_site(name)
                return Stage(running, site, Random(f"{seed} {name}"))

            plays = [
                scenarios.ordinary(await stage("ordinary")),
                scenarios.office(await stage("office")),
                scenarios.repeaters([await stage(f"repeater-{n}") for n in range(3)]),
                scenarios.botnet(await stage("botnet")),
            ]
            return [one for figures in await asyncio.gather(*plays) for one in figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stockade", type=Path, help="the binary")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    binary = str(arguments.stockade.resolve())
    figures = asyncio.run(simulate(binary, arguments.seed))

    print("| Figure | Measured | Target | Met |\n|---|---|---|---|")
    for figure in figures:
        met = {True: "yes", False: "no", None: ""}[figure.met]
        print(f"| {figure.name} | {figure.measured} | {figure.target} | {met} |")
    sys.exit(any(figure.met is False for figure in figures))


if __name__ == "__main__":
    main()
