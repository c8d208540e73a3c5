"""What a bot keeps when a rotation run changes the secret colours, and replaces no picture."""

import sys
from dataclasses import dataclass

from bots.curve import Stage, new_bot, trained
from bots.score import Score
from bots.service import start

# The kind, the bot and its labelled puzzles.
TRIALS = [
    ("flip", "small", 2048),
    ("flip", "grey", 2048),
    ("flip", "pretrained", 256),
    ("flip-photo", "small", 2048),
    ("flip-photo", "grey", 2048),
]


@dataclass(frozen=True)
class Change:
    kind: str
    bot: str
    before: Stage
    after: Score


def measure(binary: str, kind: str, name: str, labelled: int, attempts: int) -> Change:
    with start(binary) as service:
        bot, sitekey = new_bot(kind, name), service.add_puzzle_site(kind)
        [(_, seconds)] = trained(service, kind, bot, [labelled])
        before = Stage(labelled, seconds, Score().play(service, sitekey, bot, attempts))
        # The pool goes too, since its entries have the old colours.
        service.run("site", "remove", kind)
        service.run("pool", "remove", kind)
        service.run("library", "rotate")
        after = Score().play(service, service.add_puzzle_site(kind), bot, attempts)
    change = Change(kind, name, before, after)
    print(change, file=sys.stderr, flush=True)
    return change
