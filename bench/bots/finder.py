"""Finds the pictures in a puzzle that has no grid."""

import torch
from PIL import Image
from torch import Tensor, nn

from bots.puzzle import Example
from bots.training import centred, coin, convolution, pixels, train

# One more than a multiple of the stride, so that mirroring the input mirrors the output.
SIZE = (97, 73)
COLUMNS, ROWS = 25, 19
# In cells: how far a label spreads, and how near two pictures can be.
SPREAD, APART = 0.7, 3.4
# More examples than this teach it nothing new.
ENOUGH = 500

GRID = torch.cartesian_prod(torch.arange(ROWS), torch.arange(COLUMNS)).flip(1).float()


def cell_size(image: Image.Image) -> Tensor:
    return torch.tensor([image.width / (COLUMNS - 1), image.height / (ROWS - 1)])


def shrunk(image: Image.Image) -> Tensor:
    return pixels([image.resize(SIZE, Image.Resampling.BOX)])


class Finder:
    """An answer marks only some of the pictures. Examples are turned over at random, so the
    network cannot tell which, and learns to find them all."""

    def __init__(self) -> None:
        self.network = nn.Sequential(
            convolution(3, 16, stride=2),
            convolution(16, 24, stride=2),
            convolution(24, 24),
            convolution(24, 24, gap=2),
            convolution(24, 24, gap=2),
            nn.Conv2d(24, 1, 1),
        )
        self.images: list[Tensor] = []
        self.targets: list[Tensor] = []

    def learn(self, examples: list[Example]) -> None:
        wanted = examples[: ENOUGH - len(self.images)]
        if not wanted:
            return
        for puzzle, answer in wanted:
            image = puzzle.image()
            clicks = torch.tensor(answer["clicks"]) / cell_size(image)
            target = (-((torch.cdist(clicks, GRID) / SPREAD) ** 2) / 2).exp().sum(0)
            self.images.append(shrunk(image))
            self.targets.append((target / target.sum()).view(1, 1, ROWS, COLUMNS))
        images, targets = torch.cat(self.images), torch.cat(self.targets)

        def loss(batch: Tensor) -> Tensor:
            axes = [axis for axis in (2, 3) if coin()]
            varied = images[batch][:, torch.randperm(3)].flip(axes)
            scores = self.network(centred(varied)).flatten(1)
            target = targets[batch].flip(axes).flatten(1)
            return nn.functional.cross_entropy(scores, target)

        train(self.network, loss, len(images), batch=12, effort=25)

    def find(self, image: Image.Image, count: int) -> Tensor:
        """The `count` likeliest centres, as [x, y] in the image's pixels."""
        small = centred(shrunk(image))
        turned = self.network(small.flip(2, 3)).flip(2, 3)
        chances = ((self.network(small) + turned) / 2).flatten().softmax(0) + 1e-12
        centres = []
        for _ in range(count):
            distances = (GRID - GRID[chances.argmax()]).norm(dim=1)
            weights = chances * (distances < 1.5)
            centres.append(weights @ GRID / weights.sum())
            chances = chances * (distances > APART)
        return torch.stack(centres) * cell_size(image)
