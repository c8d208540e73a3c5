"""Plays attempts against the service, and keeps the score."""

import math
import time
from dataclasses import dataclass

from bots.puzzle import Bot
from bots.service import Service

# Standard deviations that hold 95%.
Z = 1.96


@dataclass
class Score:
    attempts: int = 0
    passes: int = 0
    # The bot's own CPU time, decoding included.
    seconds: float = 0.0

    def rate(self) -> float:
        return self.passes / self.attempts

    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval of the rate."""
        failures, weight = self.attempts - self.passes, self.attempts + Z**2
        middle = (self.passes + Z**2 / 2) / weight
        reach = Z / weight * math.sqrt(self.rate() * failures + Z**2 / 4)
        return (middle - reach if self.passes else 0.0, min(1.0, middle + reach))

    def seconds_per_pass(self, work: float = 0.0) -> list[float]:
        """With `work` seconds before each attempt: the estimate, the least and the most."""
        low, high = self.interval()
        each = self.seconds / self.attempts + work
        return [each / rate if rate else math.inf for rate in (self.rate(), high, low)]

    def play(self, service: Service, sitekey: str, bot: Bot, attempts: int) -> "Score":
        for _ in range(attempts):
            challenge = service.post("/v1/challenges", {"sitekey": sitekey})
            while challenge:
                puzzle, started = service.puzzle(challenge), time.process_time()
                answer = bot.solve(puzzle)
                self.seconds += time.process_time() - started
                body = {"challenge": challenge["challenge"], "answer": answer}
                verdict = service.post("/v1/answers", body)
                challenge = verdict.get("next")
            self.attempts += 1
            self.passes += verdict["status"] == "passed"
        return self
