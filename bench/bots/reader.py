"""The bot for `collage`."""

import string

import torch
from PIL import Image
from torch import Tensor, nn

from bots.puzzle import Answer, Example, Puzzle
from bots.training import centred, convolution, pixels, train

ALPHABET = string.ascii_lowercase + string.digits
LENGTHS = [4, 5, 6]
SIZE, COLUMNS, SHIFT = (160, 48), 20, 2
# What the loss ignores.
NOTHING = -100


def middles(length: int) -> Tensor:
    """A code's characters share the width equally. These are the columns at their middles."""
    return ((torch.arange(length) + 0.5) * COLUMNS / length).long()


def shrunk(puzzle: Puzzle) -> Tensor:
    return pixels([puzzle.image().convert("L").resize(SIZE, Image.Resampling.BOX)])


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body = nn.Sequential(
            convolution(1, 16, stride=2),
            convolution(16, 32, stride=2),
            convolution(32, 32),
            convolution(32, 64, stride=2),
            convolution(64, 64),
            nn.Conv2d(64, 128, (6, 3), padding=(0, 1), bias=False),
            nn.BatchNorm2d(128),
            nn.ReLU(),
            nn.Flatten(2),
        )
        self.characters = nn.Conv1d(128, len(ALPHABET), 1)
        self.length = nn.Linear(128 * COLUMNS, len(LENGTHS))

    def forward(self, images: Tensor) -> tuple[Tensor, Tensor]:
        """Scores for the character at each column, and for the code's length."""
        columns = self.body(centred(images))
        return self.characters(columns), self.length(columns.flatten(1)) / 8


class Reader:
    def __init__(self) -> None:
        self.network = Network()
        self.images: list[Tensor] = []
        self.codes: list[str] = []

    def learn(self, examples: list[Example]) -> None:
        self.images += [shrunk(puzzle) for puzzle, _ in examples]
        self.codes += [answer["text"].lower() for _, answer in examples]
        images = nn.functional.pad(torch.cat(self.images), (SHIFT,) * 4, value=255)
        lengths = torch.tensor([LENGTHS.index(len(code)) for code in self.codes])
        labels = torch.full((len(images), COLUMNS), NOTHING)
        for row, code in zip(labels, self.codes, strict=True):
            row[middles(len(code))] = torch.tensor([*map(ALPHABET.index, code)])

        def loss(batch: Tensor) -> Tensor:
            left, top = torch.randint(2 * SHIFT + 1, (2,)).tolist()
            shifted = images[batch, :, top : top + SIZE[1], left : left + SIZE[0]]
            characters, length = self.network(shifted)
            entropy = nn.functional.cross_entropy
            return entropy(characters, labels[batch]) + entropy(length, lengths[batch])

        train(self.network, loss, len(images), batch=16, effort=30)

    def solve(self, puzzle: Puzzle) -> Answer:
        characters, length = self.network(shrunk(puzzle))
        best = characters[0].argmax(0)[middles(LENGTHS[int(length.argmax())])]
        return {"text": "".join(ALPHABET[index] for index in best.tolist())}
