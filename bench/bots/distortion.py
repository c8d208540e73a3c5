"""What each distortion costs a bot that learns."""

import sys
from dataclasses import dataclass

from bots.curve import Stage, new_bot, trained
from bots.score import Score
from bots.service import start


@dataclass(frozen=True)
class Trial:
    kind: str
    bot: str
    labelled: int
    # What all of its rows have in place of the defaults.
    common: str
    # One row for each, and one before them with no change.
    changes: list[str]


NATURAL, AS_IN_PAPER = "secret_colours=false", "pictures=8 passes=2"
TRIALS = [
    Trial("flip", "small", 1024, NATURAL, ["tilt=0", "warp=0", "tint=0", "level=high"]),
    Trial("flip-photo", "small", 1024, NATURAL, ["lines=0"]),
    Trial("collage", "reader", 1024, "", ["mesh=0", "rings=0"]),
    Trial("imagination", "small", 4096, AS_IN_PAPER, ["passes=0", "distortions=cut"]),
]


@dataclass(frozen=True)
class Effect:
    kind: str
    bot: str
    setting: str
    stage: Stage


def measure(binary: str, trial: Trial, setting: str, attempts: int) -> Effect:
    """An attempt is one round here."""
    with start(binary, f"{trial.common} {setting}".split()) as service:
        bot = new_bot(trial.kind, trial.bot)
        [(labelled, seconds)] = trained(service, trial.kind, bot, [trial.labelled])
        sitekey = service.add_puzzle_site(trial.kind, "--rounds=1")
        score = Score().play(service, sitekey, bot, attempts)
    effect = Effect(trial.kind, trial.bot, setting, Stage(labelled, seconds, score))
    print(effect, file=sys.stderr, flush=True)
    return effect
