"""Trains one bot on more and more examples, and has the service grade it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import torch

from bots.encoders import GreyNetwork, Pretrained, SmallNetwork
from bots.listener import Listener
from bots.puzzle import Bot, Example
from bots.reader import Reader
from bots.score import Score
from bots.service import Service
from bots.tasks import TASKS
from bots.turner import Turner
from bots.viewer import ImaginationViewer, Viewer

ENCODERS = {"small": SmallNetwork, "grey": GreyNetwork, "pretrained": Pretrained}
BOTS = {kind: ["small", "pretrained"] for kind in [*TASKS, "imagination", "rotate"]} | {
    "collage": ["reader"],
    "audio": ["whisper"],
}
# How many attempts stand behind each rate. The large models are slow.
ATTEMPTS = {"small": 400, "grey": 400, "reader": 400, "pretrained": 100, "whisper": 100}
# The most labelled puzzles that each bot gets, which is a few minutes of training.
LABELLED = {"small": 4096, "reader": 8192, "pretrained": 512, "whisper": 0}
LABELLED_FOR_KIND = {
    ("flip", "small"): 8192,
    ("flip-photo", "small"): 8192,
    ("flip-photo", "pretrained"): 256,
    ("imagination", "small"): 8192,
    ("imagination", "pretrained"): 4096,
    ("pick", "pretrained"): 256,
    ("rotate", "pretrained"): 256,
    ("mosaic", "small"): 8192,
    ("mosaic", "pretrained"): 4096,
}
# Before the last stage, attempts are played this many at a time.
GROUP = 20


@dataclass(frozen=True)
class Stage:
    labelled: int
    # CPU time for all of the training so far.
    training_seconds: float
    score: Score


def stages_of(kind: str, name: str) -> list[int]:
    """The labelled puzzles at each stage of training. Each has four times those before it."""
    most = LABELLED_FOR_KIND.get((kind, name), LABELLED[name])
    return sorted({most // 64, most // 16, most // 4, most})


def new_bot(kind: str, name: str) -> Bot:
    torch.manual_seed(1)
    if name not in ENCODERS:
        return Reader() if name == "reader" else Listener()
    encoder = ENCODERS[name]()
    if kind == "imagination":
        return ImaginationViewer(encoder)
    if kind == "rotate":
        return Turner(encoder)
    return Viewer(encoder, TASKS[kind]())


def examples(service: Service, kind: str, count: int, seed: str) -> list[Example]:
    """A solver labels one follow-up of an `imagination` puzzle, so each counts as a puzzle."""
    if kind == "imagination":
        count //= len(service.examples(kind, 1, seed)) - 1
    return service.examples(kind, count, seed) if count else []


def trained(
    service: Service, kind: str, bot: Bot, stages: list[int]
) -> Iterator[tuple[int, float]]:
    """Yields the labelled puzzles and the CPU seconds so far, after each stage."""
    seconds = 0.0
    for before, labelled in zip([0, *stages], stages, strict=False):
        more = examples(service, kind, labelled - before, f"stage {labelled}")
        started = time.process_time()
        bot.learn(more)
        seconds += time.process_time() - started
        yield labelled, seconds


def measure(
    service: Service, kind: str, name: str, stages: list[int], attempts: int
) -> list[Stage]:
    """Earlier stages are graded only as far as it takes to find the first that passes half."""
    bot, sitekey = new_bot(kind, name), service.add_puzzle_site(kind)
    curve: list[Stage] = []
    for labelled, seconds in trained(service, kind, bot, stages):
        score = Score()
        if labelled == stages[-1]:
            score.play(service, sitekey, bot, attempts)
        elif not any(stage.score.rate() >= 0.5 for stage in curve):
            for _ in range(max(1, attempts * 3 // 5 // GROUP)):
                low, high = score.play(service, sitekey, bot, GROUP).interval()
                if not low < 0.5 < high:
                    break
        else:
            continue
        curve.append(Stage(labelled, seconds, score))
    return curve
