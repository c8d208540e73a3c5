"""Finds square frames of a known size by their straight, dark edges. It needs no training."""

import torch
from PIL import Image
from torch import Tensor

from bots.training import pixels

# A line is darker than what lies this far to each side, and more contrast than this adds nothing.
BESIDE, ENOUGH = 3, 60
# Two frames that are nearer than this on both axes are one.
APART = 14


def level_edges(grey: Tensor, side: int) -> Tensor:
    """For each top left corner, how plainly a frame's top and bottom show."""
    rows, last = torch.arange(len(grey)), len(grey) - 1
    beside = grey[(rows - BESIDE).clamp(min=0)] + grey[(rows + BESIDE).clamp(max=last)]
    lines = (beside / 2 - grey).clamp(0, ENOUGH).unfold(1, side, 1).sum(2)
    return lines[: 1 - side] + lines[side - 1 :]


def find(image: Image.Image, count: int, side: int) -> Tensor:
    """The centres of the `count` plainest, as [x, y]."""
    grey = pixels([image.convert("L")])[0, 0].float()
    scores = level_edges(grey, side) + level_edges(grey.T, side).T
    corners = []
    for _ in range(count):
        y, x = divmod(int(scores.argmax()), scores.shape[1])
        corners.append([x, y])
        scores[max(0, y - APART) : y + APART, max(0, x - APART) : x + APART] = -1
    return torch.tensor(corners) + side / 2
