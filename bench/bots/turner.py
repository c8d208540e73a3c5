"""The bot for `rotate`."""

import torch
from PIL import Image
from torch import Tensor, nn

from bots.encoders import WIDTH, Encoder
from bots.puzzle import Answer, Example, Puzzle
from bots.training import train
from bots.viewer import PICTURES_IN_BATCH

CELL = 160
BINS = 72
DEGREES_IN_BIN = 360 / BINS
# How many turns of each disc it learns from, and how many it looks at to answer.
STUDIED, TRIED = 4, 12


def turned(puzzle: Puzzle, turns: Tensor) -> list[Image.Image]:
    """Each disc, turned clockwise by each angle in its row of `turns`."""
    image = puzzle.image()
    return [
        image.crop((disc * CELL, 0, (disc + 1) * CELL, CELL))
        .reduce(2)
        .rotate(-angle, Image.Resampling.BILINEAR, fillcolor="white")
        for disc, angles in enumerate(turns.tolist())
        for angle in angles
    ]


def apart(angles: Tensor) -> Tensor:
    """The turn from each angle to each bin, from -180 to 180."""
    bins = torch.arange(BINS) * DEGREES_IN_BIN
    return (bins - angles[:, None] + 180) % 360 - 180


class Turner:
    """Learns the turn that a disc needs. A solved disc teaches that at every other angle too."""

    def __init__(self, encoder: Encoder) -> None:
        encoder.may_mirror = False
        self.encoder = encoder
        self.network = nn.Sequential(encoder, nn.GELU(), nn.Linear(WIDTH, BINS))
        self.inputs: list[Tensor] = []
        self.needed: list[Tensor] = []

    def learn(self, examples: list[Example]) -> None:
        for puzzle, answer in examples:
            angles = torch.tensor(answer["angles"])
            turns = torch.rand(len(angles), STUDIED) * 360
            self.inputs.append(self.encoder.prepare(turned(puzzle, turns)))
            self.needed.append((angles[:, None] - turns).flatten())
        inputs, needed = torch.cat(self.inputs), torch.cat(self.needed)

        def loss(batch: Tensor) -> Tensor:
            target = (-((apart(needed[batch]) / DEGREES_IN_BIN) ** 2) / 2).softmax(1)
            return nn.functional.cross_entropy(self.network(inputs[batch]), target)

        effort = self.encoder.effort
        train(self.network, loss, len(inputs) // STUDIED, PICTURES_IN_BATCH, effort)

    def solve(self, puzzle: Puzzle) -> Answer:
        discs, step = puzzle.image().width // CELL, BINS // TRIED
        turns = (torch.arange(TRIED) * step * DEGREES_IN_BIN).expand(discs, TRIED)
        scores = self.network(self.encoder.prepare(turned(puzzle, turns)))
        views = scores.log_softmax(1).view(discs, TRIED, BINS).unbind(1)
        votes = torch.stack([view.roll(at * step, 1) for at, view in enumerate(views)])
        return {"angles": (votes.sum(0).argmax(1) * DEGREES_IN_BIN).tolist()}
