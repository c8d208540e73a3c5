"""What `managed` mode's work costs a bot that hashes with native code."""

import time
from dataclasses import dataclass
from typing import Any

from argon2.low_level import Type, hash_secret_raw

from bots.service import HOST, Service

BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
SOLVED = 8
# With a header that admits to automation, enough to reach the highest risk, and within the allowance.
ATTEMPTS_TO_HIGHEST = 30


@dataclass(frozen=True)
class WorkCosts:
    """CPU seconds that one challenge takes on average."""

    low_risk: float
    high_risk: float
    long_work: float


def search(work: Any, part: Any) -> int:
    salt, tag = bytes.fromhex(part["salt"]), bytes.fromhex(part["tag"])
    cost = (work["iterations"], work["memory_kib"], 1, len(tag), Type.ID)
    for counter in range(part["start"], part["start"] + part["span"]):
        if hash_secret_raw(str(counter).encode(), salt, *cost) == tag:
            return counter
    raise RuntimeError("no counter in the window gives the tag")


def measure(service: Service) -> WorkCosts:
    """Times the hashes of some real passes, and asks the service how many each risk calls for."""
    sitekey = service.run("site", "add", "managed", "--host", HOST)["sitekey"]
    service.run("pool", "set", "work", "--target", "64")

    def ask(address: str, agent: str, **fields: bool) -> Any:
        body, deadline = {"sitekey": sitekey, **fields}, time.monotonic() + 60
        while not any(
            pool["name"] == "work" and pool["ready"]
            for pool in service.run("pool", "list")
        ):
            if time.monotonic() > deadline:
                raise RuntimeError("the work pool did not fill")
            time.sleep(0.5)
        headers = {"X_Forwarded_For": address, "User_Agent": agent}
        return service.post("/v1/challenges", body, **headers)

    hashes, seconds = 0, 0.0
    for number in range(SOLVED):
        least = ask(f"192.0.2.{number}", BROWSER)
        work, started = least["work"], time.process_time()
        counters = [search(work, part) for part in work["parts"]]
        seconds += time.process_time() - started
        hashes += sum(counters) - sum(part["start"] - 1 for part in work["parts"])
        body = {"challenge": least["challenge"], "answer": {"counters": counters}}
        headers = {"X_Forwarded_For": f"192.0.2.{number}", "User_Agent": BROWSER}
        if service.post("/v1/answers", body, **headers)["status"] != "passed":
            raise RuntimeError("the least work did not earn a pass")

    def cost(challenge: Any) -> float:
        spans = [part["span"] for part in challenge["work"]["parts"]]
        return float(sum(spans)) / 2 * seconds / hashes

    risky = [ask("198.51.100.1", "curl/8") for _ in range(ATTEMPTS_TO_HIGHEST)]
    long_work = ask("198.51.100.1", "curl/8", long_work=True)
    return WorkCosts(cost(least), cost(risky[-1]), cost(long_work))
