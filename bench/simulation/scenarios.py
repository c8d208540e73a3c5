"""The four scenarios. Each has sites and addresses of its own, so they can run at the same time."""

import asyncio
import time
from dataclasses import dataclass
from ipaddress import IPv4Network
from random import Random
from statistics import mean, median

from simulation.service import Service, Site
from simulation.visitor import BOT, INSTANT_BOT, PERSON, Pace, Visit, Visitor

# These are only ever written in X-Forwarded-For.
PEOPLE, BOTS = IPv4Network("10.0.0.0/10"), IPv4Network("10.64.0.0/10")
BYSTANDERS = IPv4Network("10.128.0.0/10")
OFFICE, FLOODER, REPEATERS = "192.0.2.1", "198.51.100.1", IPv4Network("203.0.113.0/24")
# The botnet's site learns its usual rate while the other scenarios run, and is attacked after them.
LEARNING_SECONDS = 300


@dataclass(frozen=True)
class Figure:
    name: str
    measured: str
    target: str = ""
    # None for a figure that has no target.
    met: bool | None = None


@dataclass
class Stage:
    """One site, and the source of its visitors' randomness."""

    service: Service
    site: Site
    random: Random

    def visitor(self, address: object, pace: Pace, nodes: int | None = None) -> Visitor:
        own = Random(self.random.random())
        used = self.service.nodes[:nodes]
        return Visitor(self.service, self.site, str(address), pace, own, used)

    def crowd(
        self, network: IPv4Network, count: int, pace: Pace, start: float, end: float
    ) -> list[tuple[Visitor, float]]:
        """Visitors with an address each, and the second at which each arrives."""
        places = self.random.sample(range(network.num_addresses), count)
        return [
            (self.visitor(network[place], pace), self.random.uniform(start, end))
            for place in places
        ]


async def visit_all(crowd: list[tuple[Visitor, float]]) -> list[Visit]:
    return await asyncio.gather(*(visitor.visit(delay) for visitor, delay in crowd))


def share(name: str, successes: list[bool], least: float | None = None) -> Figure:
    measured = f"{sum(successes):,} of {len(successes):,}"
    if least is None:
        return Figure(name, measured)
    return Figure(name, measured, f"{least:.0%}", mean(successes) >= least)


async def flood(stage: Stage, start: float, seconds: int) -> tuple[int, int]:
    """Asks 50 times a second, and pays for up to 4 passes at a time. Gives its requests and passes."""
    end = time.monotonic() + start + seconds
    askers = [stage.visitor(FLOODER, BOT) for _ in range(50 * seconds)]
    payers = [stage.visitor(FLOODER, BOT) for _ in range(4)]

    async def ask(asker: Visitor, delay: float) -> None:
        await asyncio.sleep(delay)
        await asker.post("/v1/challenges", {"sitekey": stage.site.sitekey})

    async def pay(payer: Visitor) -> int:
        passes = 0
        while time.monotonic() < end:
            passes += (await payer.visit()).passed
        return passes

    await asyncio.sleep(start)
    # The payers have a head start, since finished work is what can raise a surge.
    asking = asyncio.gather(*(ask(one, 5 + n / 50) for n, one in enumerate(askers)))
    passes = await asyncio.gather(*map(pay, payers))
    await asking
    return len(askers), sum(passes)


async def ordinary(stage: Stage) -> list[Figure]:
    """4 people a second for 4 minutes, of whom a third come back. One address floods the second half."""
    half = 120

    async def come(visitor: Visitor, delay: float) -> list[Visit]:
        again = visitor.random.uniform(2, 20) if visitor.random.random() < 1 / 3 else 0
        first = await visitor.visit(delay)
        return [first, await visitor.visit(again)] if again else [first]

    async def untroubled(start: float) -> list[bool]:
        crowd = crowds[start]
        people = await asyncio.gather(*(come(*arrival) for arrival in crowd))
        return [all(one.passed and not one.puzzles for one in own) for own in people]

    crowds = {
        float(start): stage.crowd(PEOPLE, 4 * half, PERSON, start, start + half)
        for start in (0, half)
    }
    quiet, flooded, (requests, passes) = await asyncio.gather(
        untroubled(0), untroubled(half), flood(stage, half, half)
    )
    return [
        share("People who come once or twice and pass with no puzzle", quiet, 0.99),
        share("The same, while one address floods the site", flooded, 0.99),
        Figure("The flood", f"{requests:,} unpaid requests and {passes} passes"),
    ]


async def office(stage: Stage) -> list[Figure]:
    """200 people behind one address arrive within 3 minutes."""
    crowd = [
        (stage.visitor(OFFICE, PERSON), stage.random.uniform(0, 180))
        for _ in range(200)
    ]
    visits = await visit_all(crowd)
    waits = [visit.seconds for visit in visits]
    return [
        share("People in one office who get through", [v.passed for v in visits], 1),
        share("Those who see a puzzle", [v.puzzles > 0 for v in visits]),
        Figure(
            "Their time to a pass",
            f"median {median(waits):.0f} s, longest {max(waits):.0f} s",
        ),
    ]


async def repeater(stage: Stage, address: object, pace: Pace, nodes: int) -> Figure:
    """One address earns pass after pass: 60, or more until one has been costly."""
    bot = stage.visitor(address, pace, nodes)
    passes, last_cheap = 0, 0
    for _ in range(300):
        visit = await bot.visit()
        passes += visit.passed
        if visit.passed and (visit.work < 10 or not visit.puzzles):
            last_cheap = passes
        if passes >= 60 and passes > last_cheap:
            break
    where = f"{nodes} nodes" if nodes > 1 else "1 node"
    name = f"One address on {where}: a puzzle and 10 times the work"
    measured = f"from pass {last_cheap + 1}" if passes > last_cheap else "never"
    if pace is INSTANT_BOT:
        # This is a race with the exchange of counts, so it depends on the machine's speed.
        return Figure("The same, if work took no time", measured)
    return Figure(name, measured, "by pass 60", last_cheap < 60 <= passes)


async def repeaters(stages: list[Stage]) -> list[Figure]:
    every = len(stages[0].service.nodes)
    cases = [(BOT, 1), (BOT, every), (INSTANT_BOT, every)]
    return await asyncio.gather(
        *(
            repeater(stage, REPEATERS[number], pace, nodes)
            for number, (stage, (pace, nodes)) in enumerate(
                zip(stages, cases, strict=True), 1
            )
        )
    )


# People a second on the site that the botnet attacks.
USUAL_RATE = 3


async def botnet(stage: Stage) -> list[Figure]:
    """Once the site has a usual rate, 10,000 addresses take one pass each, at 20 times that rate."""
    count, start = 10_000, LEARNING_SECONDS
    end = start + count / (20 * USUAL_RATE)
    crowds = [
        stage.crowd(BYSTANDERS, USUAL_RATE * start, PERSON, 0, start),
        stage.crowd(BYSTANDERS, round(USUAL_RATE * (end - start)), PERSON, start, end),
        stage.crowd(BOTS, count, BOT, start, end),
    ]
    _, people, bots = await asyncio.gather(*map(visit_all, crowds))
    bots.sort(key=lambda visit: visit.started)
    rate = count / (bots[-1].started - bots[0].started) / USUAL_RATE
    paid = sum(visit.work for visit in bots) / sum(visit.passed for visit in bots)
    fifths = [bots[at : at + count // 5] for at in range(0, count, count // 5)]
    return [
        Figure(
            f"A botnet at {rate:.0f} times the usual rate: work for each pass",
            f"{paid:.1f} times the least",
            "10 times",
            paid >= 10,
        ),
        Figure(
            "The same, for each fifth of the attack",
            ", ".join(f"{mean(v.work for v in fifth):.0f}" for fifth in fifths),
        ),
        share("Bots that meet a puzzle", [v.puzzles > 0 for v in bots]),
        share("Bots that find the work pool dry", [v.work == 0 for v in bots]),
        share("People who get through during it", [v.passed for v in people]),
        share("Those who see a puzzle", [v.puzzles > 0 for v in people]),
    ]
