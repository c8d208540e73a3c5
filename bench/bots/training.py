"""The parts that every trained bot shares."""

import math
from collections.abc import Callable, Iterable

import numpy
import torch
from PIL import Image
from torch import Tensor, nn


def pixels(images: Iterable[Image.Image]) -> Tensor:
    """Bytes, as [image, channel, row, column]."""
    stacked = numpy.stack([numpy.atleast_3d(numpy.asarray(image)) for image in images])
    return torch.from_numpy(stacked).permute(0, 3, 1, 2)


def centred(batch: Tensor) -> Tensor:
    scaled = batch.float() / 128 - 1
    return scaled.contiguous(memory_format=torch.channels_last)


def convolution(before: int, after: int, stride: int = 1, gap: int = 1) -> nn.Module:
    layer = nn.Conv2d(before, after, 3, stride, padding=gap, dilation=gap, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(after), nn.ReLU(inplace=True))


def coin() -> bool:
    return bool(torch.rand(()) < 0.5)


def train(
    model: nn.Module,
    loss: Callable[[Tensor], Tensor],
    examples: int,
    batch: int,
    effort: float,
) -> None:
    """`loss` takes the indices of a batch. The steps are `effort` times the root of `examples`."""
    steps = math.ceil(effort * math.sqrt(examples))
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, max_lr=4e-3, total_steps=steps, pct_start=0.15
    )
    model.train()
    with torch.enable_grad():
        for _ in range(steps):
            optimiser.zero_grad()
            loss(torch.randint(examples, (batch,))).backward()
            optimiser.step()
            schedule.step()
    model.eval()
