"""For each kind with pictures: where they are, and how their vectors give the answer.

The layouts are those of the default settings, which anyone can read in the source.
"""

import itertools
from collections.abc import Callable

import torch
from PIL import Image
from torch import Tensor, nn

from bots import frames
from bots.encoders import WIDTH
from bots.finder import Finder
from bots.puzzle import Answer, Example, Puzzle

# Turns a cosine into a score that a softmax can be sure of.
SHARPNESS = 10
MOST_WORDS = 4096


def grid(columns: int, rows: int, width: int, height: int, top: int = 0) -> Tensor:
    cells = torch.cartesian_prod(torch.arange(rows), torch.arange(columns)).flip(1)
    return (cells + 0.5) * torch.tensor([width, height]) + torch.tensor([0, top])


def likeness(vectors: Tensor) -> Tensor:
    """Of each picture with each other one in its puzzle."""
    unit = nn.functional.normalize(vectors, dim=2)
    return SHARPNESS * unit @ unit.transpose(1, 2)


class Task(nn.Module):
    """By default there are six tiles, and the answer is the choice with the best score."""

    crop = (154, 154)

    def study(self, examples: list[Example]) -> None:
        """Learns whatever is needed before pictures can be cut out."""

    def centres(self, image: Image.Image) -> Tensor:
        return grid(3, 2, 160, 160)

    def taught(self, example: Example) -> Tensor | None:
        """The centres to learn from, where the answer tells of only some pictures."""
        return None

    def crops(self, image: Image.Image, centres: Tensor) -> list[Image.Image]:
        half = torch.tensor(self.crop) / 2
        boxes = torch.cat([centres - half, centres + half], dim=1).round().int()
        return [image.crop(box) for box in boxes.tolist()]

    def target(self, example: Example, centres: Tensor) -> Tensor:
        return torch.tensor(example[1]["choice"])

    def loss(self, scores: Tensor, targets: Tensor) -> Tensor:
        return nn.functional.cross_entropy(scores, targets)

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        return {"choice": int(scores.argmax())}


class Upright(Task):
    """Each picture is looked at both ways up, and the two scores are compared."""

    least: int
    most: int

    def __init__(self) -> None:
        super().__init__()
        self.uprightness = nn.Linear(WIDTH, 1, bias=False)

    def crops(self, image: Image.Image, centres: Tensor) -> list[Image.Image]:
        crops = super().crops(image, centres)
        return crops + [crop.transpose(Image.Transpose.ROTATE_180) for crop in crops]

    def forward(self, vectors: Tensor) -> Tensor:
        shown, turned = self.uprightness(vectors).squeeze(2).chunk(2, dim=1)
        return shown - turned

    def target(self, example: Example, centres: Tensor) -> Tensor:
        distances = torch.cdist(centres, torch.tensor(example[1]["clicks"]))
        return (distances.min(dim=1).values < self.crop[1] * 0.45).float()

    def loss(self, scores: Tensor, targets: Tensor) -> Tensor:
        return nn.functional.binary_cross_entropy_with_logits(scores, targets)

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        count = int((scores > 0).sum().clamp(self.least, self.most))
        return {"clicks": centres[scores.topk(count).indices].tolist()}


class Flip(Upright):
    crop, least, most = (116, 116), 2, 4

    def __init__(self) -> None:
        super().__init__()
        self.finder = Finder()

    def study(self, examples: list[Example]) -> None:
        self.finder.learn(examples)

    def centres(self, image: Image.Image) -> Tensor:
        return self.finder.find(image, 8)


class FlipPhoto(Upright):
    crop, least, most = (100, 90), 3, 5

    def centres(self, image: Image.Image) -> Tensor:
        return grid(4, 4, 120, 90)


class Naming(Task):
    def __init__(self) -> None:
        super().__init__()
        self.words: dict[str, int] = {}
        self.classify = nn.Linear(WIDTH, MOST_WORDS)

    def number(self, word: str) -> Tensor:
        return torch.tensor(self.words.setdefault(word, len(self.words)))

    def forward(self, vectors: Tensor) -> Tensor:
        known = len(self.words)
        weights, biases = self.classify.weight[:known], self.classify.bias[:known]
        return nn.functional.linear(vectors.mean(1), weights, biases)

    def target(self, example: Example, centres: Tensor) -> Tensor:
        return self.number(example[1]["text"])

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        return {"text": list(self.words)[int(scores.argmax())]}


class Word(Naming):
    """The second step of `imagination`."""

    crop = (240, 240)

    def centres(self, image: Image.Image) -> Tensor:
        return grid(1, 1, *self.crop)

    def target(self, example: Example, centres: Tensor) -> Tensor:
        puzzle, answer = example
        return self.number(puzzle.choices[answer["choice"]])

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        by_word = dict(zip(self.words, scores.tolist(), strict=True))
        offered = [by_word.get(word, float(scores.mean())) for word in puzzle.choices]
        return {"choice": offered.index(max(offered))}


class Named(Naming):
    """Scores each picture by itself for every word, since the prompt names one."""

    def forward(self, vectors: Tensor) -> Tensor:
        scores = super().forward(vectors.flatten(0, 1)[:, None])
        return scores.unflatten(0, vectors.shape[:2])

    def fits(self, scores: Tensor, puzzle: Puzzle) -> Tensor:
        """How well each picture fits the subject. A word that it has never met is a guess."""
        if puzzle.subject not in self.words:
            return torch.rand(len(scores))
        return scores.log_softmax(1)[:, self.words[puzzle.subject]]


class Pick(Named):
    def centres(self, image: Image.Image) -> Tensor:
        return grid(4, 3, 160, 160)

    def target(self, example: Example, centres: Tensor) -> Tensor:
        """The subject's number for each of its pictures, and -1 for the others."""
        words = torch.full([len(centres)], -1)
        words[example[1]["selected"]] = self.number(example[0].subject)
        return words

    def loss(self, scores: Tensor, targets: Tensor) -> Tensor:
        return nn.functional.cross_entropy(
            scores.transpose(1, 2), targets, ignore_index=-1
        )

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        # There are two classes, so it finds the other one and compares them.
        fits, chances = self.fits(scores, puzzle), scores.log_softmax(1)
        rival = torch.maximum(chances, fits[:, None]).sum(0).argmax()
        return {"selected": (fits > chances[:, rival]).nonzero().flatten().tolist()}


class Mosaic(Named):
    crop = (64, 64)

    def centres(self, image: Image.Image) -> Tensor:
        return frames.find(image, 20, 65)

    def taught(self, example: Example) -> Tensor:
        return torch.tensor([example[1]["point"]])

    def target(self, example: Example, centres: Tensor) -> Tensor:
        return self.number(example[0].subject)

    def loss(self, scores: Tensor, targets: Tensor) -> Tensor:
        return super().loss(scores[:, 0], targets)

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        return {"point": centres[self.fits(scores, puzzle).argmax()].tolist()}


class Distinguishing(Task):
    def centres(self, image: Image.Image) -> Tensor:
        return torch.cat([grid(3, 1, 160, 160), grid(3, 1, 160, 160, top=176)])

    def forward(self, vectors: Tensor) -> Tensor:
        rows = torch.stack([row.mean(1) for row in vectors.chunk(2, dim=1)], dim=1)
        same = likeness(rows)[:, 0, 1]
        return torch.stack([same, torch.full_like(same, SHARPNESS * 0.4)], dim=1)


class Anomaly(Task):
    def forward(self, vectors: Tensor) -> Tensor:
        return -likeness(vectors).mean(2)


class Related(Task):
    def centres(self, image: Image.Image) -> Tensor:
        return torch.cat([grid(1, 1, 480, 160), grid(3, 1, 160, 160, top=176)])

    def forward(self, vectors: Tensor) -> Tensor:
        return likeness(vectors)[:, 0, 1:]


class Slide(Related):
    """The piece comes first, and then the gaps."""

    crop = (68, 68)

    def centres(self, image: Image.Image) -> Tensor:
        gaps = frames.find(image.crop((0, 0, image.width, 256)), 5, 72)
        return torch.cat([torch.tensor([[200.0, 296.0]]), gaps])

    def crops(self, image: Image.Image, centres: Tensor) -> list[Image.Image]:
        return super().crops(image.convert("L").convert("RGB"), centres)

    def target(self, example: Example, centres: Tensor) -> Tensor:
        return (centres[1:] - torch.tensor(example[1]["point"])).norm(dim=1).argmin()

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        return {"point": centres[1:][scores.argmax()].tolist()}


PAIRINGS = [
    [list(pair) for pair in pairs]
    for pairs in itertools.combinations(itertools.combinations(range(6), 2), 3)
    if len(set(itertools.chain(*pairs))) == 6
]


class Match(Task):
    def forward(self, vectors: Tensor) -> Tensor:
        first, second = torch.tensor(PAIRINGS).unbind(2)
        return likeness(vectors)[:, first, second].sum(2) / 2

    def target(self, example: Example, centres: Tensor) -> Tensor:
        return torch.tensor(PAIRINGS.index(sorted(map(sorted, example[1]["pairs"]))))

    def answer(self, scores: Tensor, puzzle: Puzzle, centres: Tensor) -> Answer:
        return {"pairs": PAIRINGS[int(scores.argmax())]}


TASKS: dict[str, Callable[[], Task]] = {
    "flip": Flip,
    "flip-photo": FlipPhoto,
    "naming": Naming,
    "distinguishing": Distinguishing,
    "anomaly": Anomaly,
    "match": Match,
    "related": Related,
    "pick": Pick,
    "mosaic": Mosaic,
    "slide": Slide,
}
