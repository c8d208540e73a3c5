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
    # Few enough that the bot is still learning, which is when a distortion matters most.
    labelled: int
    # Each is a change from the defaults. The first is none.
    settings: list[str]


TRIALS = [
    Trial("flip", "small", 1024, ["", "tilt=0", "warp=0", "tint=0", "level=high"]),
    Trial("flip-photo", "small", 1024, ["", "lines=0"]),
    Trial("collage", "reader", 1024, ["", "mesh=0", "rings=0"]),
    Trial("imagination", "small", 4096, ["", "passes=0", "distortions=cut"]),
]


@dataclass(frozen=True)
class Effect:
    kind: str
    bot: str
    setting: str
    stage: Stage


def measure(binary: str, trial: Trial, setting: str, attempts: int) -> Effect:
    """An attempt is one round here."""
    with start(binary, setting.split()) as service:
        bot = new_bot(trial.kind, trial.bot)
        [(labelled, seconds)] = trained(service, trial.kind, bot, [trial.labelled])
        sitekey = service.add_puzzle_site(trial.kind, "--rounds=1")
        score = Score().play(service, sitekey, bot, attempts)
    effect = Effect(trial.kind, trial.bot, setting, Stage(labelled, seconds, score))
    print(effect, file=sys.stderr, flush=True)
    return effect
