"""One visitor's way to a verified pass. Answers come from `reveal`, after the time they would take."""

import asyncio
import time
from dataclasses import dataclass, field
from random import Random
from typing import Any

from simulation.node import Node
from simulation.service import HOST, Service, Site

# Bots send it too, since one that declares itself is the easy case.
BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
# A visitor gives up after this many failed attempts, or this many refusals of one request.
MOST_ATTEMPTS, MOST_REFUSALS = 4, 10


@dataclass(frozen=True)
class Pace:
    least_work_seconds: float
    proof_hashes_per_second: float
    puzzle_seconds: tuple[float, float]
    puzzle_success: float


PERSON = Pace(0.5, 1e6, (3, 10), 0.9)
# Native code is about four times as fast as a browser. It waits just long enough over a puzzle.
BOT = Pace(0.125, 30e6, (1, 1), 1)
INSTANT_BOT = Pace(0, float("inf"), (1, 1), 1)


@dataclass
class Visit:
    started: float = field(default_factory=time.monotonic)
    seconds: float = 0
    # In multiples of the least work.
    work: float = 0
    puzzles: int = 0
    proofs: int = 0
    passed: bool = False


class GaveUp(Exception):
    pass


@dataclass
class Visitor:
    service: Service
    site: Site
    address: str
    pace: Pace
    random: Random
    # Each request goes to one of these at random.
    nodes: list[Node]

    async def post(self, path: str, body: dict[str, Any]) -> Any:
        headers = {
            "X-Forwarded-For": self.address,
            "User-Agent": BROWSER,
            "Origin": f"https://{HOST}",
        }
        return await self.random.choice(self.nodes).post(path, body, headers)

    async def insist(self, path: str, body: dict[str, Any], visit: Visit) -> Any:
        """Posts as the widget does: it solves a proof that is asked for, and waits when told to."""
        for _ in range(MOST_REFUSALS):
            reply = await self.post(path, body)
            if "code" not in reply:
                return reply
            if reply["code"] == "proof-required":
                body = body | {"proof": await self.prove(reply["proof"])}
                visit.proofs += 1
            elif "retry_after" in reply:
                await asyncio.sleep(reply["retry_after"])
            else:
                raise RuntimeError(f"{path} was refused: {reply}")
        raise GaveUp

    async def prove(self, demand: dict[str, Any]) -> dict[str, str]:
        started = time.monotonic()
        nonce, hashes = await self.service.proofs.solve(demand["salt"], demand["bits"])
        due = started + hashes / self.pace.proof_hashes_per_second
        await asyncio.sleep(due - time.monotonic())
        return {"puzzle": demand["puzzle"], "nonce": nonce}

    async def solve(self, challenge: dict[str, Any], visit: Visit) -> Any:
        if challenge["input"] == "work":
            span = sum(part["span"] for part in challenge["work"]["parts"])
            multiple = span / self.service.least_span
            visit.work += multiple
            await asyncio.sleep(multiple * self.pace.least_work_seconds)
        else:
            visit.puzzles += 1
            await asyncio.sleep(self.random.uniform(*self.pace.puzzle_seconds))
            if self.random.random() >= self.pace.puzzle_success:
                return {"clicks": [[0, 0]]}
        return await self.service.reveal(challenge["challenge"])

    async def attempt(self, visit: Visit) -> bool:
        body = {"sitekey": self.site.sitekey}
        challenge = await self.insist("/v1/challenges", body, visit)
        while challenge:
            answer = await self.solve(challenge, visit)
            body = {"challenge": challenge["challenge"], "answer": answer}
            graded = await self.insist("/v1/answers", body, visit)
            challenge = graded.get("next")
        if graded["status"] != "passed":
            return False
        body = {"secret": self.site.secret, "response": graded["token"]}
        verdict = await self.random.choice(self.nodes).post("/siteverify", body, {})
        return bool(verdict["success"])

    async def visit(self, delay: float = 0) -> Visit:
        await asyncio.sleep(delay)
        visit = Visit()
        try:
            for _ in range(MOST_ATTEMPTS):
                visit.passed = await self.attempt(visit)
                if visit.passed:
                    break
        except GaveUp:
            pass
        visit.seconds = time.monotonic() - visit.started
        return visit
