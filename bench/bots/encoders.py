"""The ways in which a bot turns one picture into a vector."""

import functools
from typing import Any

import torch
from PIL import Image
from torch import Tensor, nn

from bots.training import centred, coin, convolution, pixels

WIDTH = 128


class Encoder(nn.Module):
    # How long it trains. See `train`.
    effort: float
    # Whether training may mirror a picture.
    may_mirror = True

    def prepare(self, crops: list[Image.Image]) -> Tensor:
        """What never changes with training, and so is worked out once for each picture."""
        raise NotImplementedError


class SmallNetwork(Encoder):
    """Six convolutions, trained from nothing."""

    effort = 25
    SIDE, MARGIN = 40, 4

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            convolution(3, 16, stride=2),
            convolution(16, 32, stride=2),
            convolution(32, 32),
            convolution(32, 64, stride=2),
            convolution(64, 64),
            convolution(64, 64, stride=2),
            nn.Flatten(),
            nn.Linear(64 * 3 * 3, WIDTH),
        )

    def prepare(self, crops: list[Image.Image]) -> Tensor:
        size = (self.SIDE + self.MARGIN,) * 2
        return pixels(crop.resize(size, Image.Resampling.BOX) for crop in crops)

    def forward(self, prepared: Tensor) -> Tensor:
        left = top = self.MARGIN // 2
        if self.training:
            left, top = torch.randint(self.MARGIN + 1, (2,)).tolist()
            prepared = prepared.flip(3) if self.may_mirror and coin() else prepared
        window = prepared[:, :, top : top + self.SIDE, left : left + self.SIDE]
        return self.layers(centred(window))


class GreyNetwork(SmallNetwork):
    """The same, for an attacker who has read that the colours change."""

    def prepare(self, crops: list[Image.Image]) -> Tensor:
        return super().prepare([crop.convert("L").convert("RGB") for crop in crops])


@functools.cache
def dinov2() -> Any:
    from transformers import AutoModel

    revision = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
    return AutoModel.from_pretrained("facebook/dinov2-small", revision=revision).eval()


class Pretrained(Encoder):
    """DINOv2 as it comes, under a light head."""

    effort = 25
    SIDE = 84
    # The model's summary of the picture, and the means of its upper and lower halves.
    FEATURES = 3 * 384

    def __init__(self) -> None:
        super().__init__()
        dinov2()
        self.project = nn.Sequential(
            nn.BatchNorm1d(self.FEATURES, affine=False),
            nn.Dropout(0.3),
            nn.Linear(self.FEATURES, WIDTH),
        )
        self.refine = nn.Sequential(nn.GELU(), nn.Linear(WIDTH, WIDTH))

    def prepare(self, crops: list[Image.Image]) -> Tensor:
        size = (self.SIDE, self.SIDE)
        batch = pixels(crop.resize(size, Image.Resampling.BICUBIC) for crop in crops)
        mean = torch.tensor([0.485, 0.456, 0.406]).view(3, 1, 1)
        deviation = torch.tensor([0.229, 0.224, 0.225]).view(3, 1, 1)
        tokens = dinov2()((batch / 255 - mean) / deviation).last_hidden_state
        halves = [half.mean(1) for half in tokens[:, 1:].chunk(2, dim=1)]
        return torch.cat([tokens[:, 0], *halves], dim=1)

    def forward(self, prepared: Tensor) -> Tensor:
        projected = self.project(prepared)
        return projected + self.refine(projected)
