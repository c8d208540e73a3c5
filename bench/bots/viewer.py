"""The bots for the kinds that show pictures."""

import torch
from torch import Tensor, nn

from bots.encoders import Encoder
from bots.finder import Finder
from bots.puzzle import Answer, Example, Puzzle
from bots.tasks import Task, Word
from bots.training import train

PICTURES_IN_BATCH = 96


class Viewer:
    """Cuts the pictures out, encodes each one, and lets the task compare them."""

    def __init__(self, encoder: Encoder, task: Task) -> None:
        self.encoder, self.task = encoder, task
        self.inputs: list[Tensor] = []
        self.targets: list[Tensor] = []

    def look(
        self, puzzle: Puzzle, centres: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """The prepared pictures, and their centres."""
        image = puzzle.image()
        centres = self.task.centres(image) if centres is None else centres
        return self.encoder.prepare(self.task.crops(image, centres)), centres

    def scores(self, puzzles: Tensor) -> Tensor:
        vectors = self.encoder(puzzles.flatten(0, 1))
        return self.task(vectors.unflatten(0, puzzles.shape[:2]))

    def learn(self, examples: list[Example]) -> None:
        self.task.study(examples)
        for example in examples:
            prepared, centres = self.look(example[0], self.task.taught(example))
            self.inputs.append(prepared)
            self.targets.append(self.task.target(example, centres))
        inputs, targets = torch.stack(self.inputs), torch.stack(self.targets)
        train(
            nn.ModuleList([self.encoder, self.task]),
            lambda batch: self.task.loss(self.scores(inputs[batch]), targets[batch]),
            len(inputs),
            PICTURES_IN_BATCH // inputs.shape[1],
            self.encoder.effort,
        )

    def solve(self, puzzle: Puzzle) -> Answer:
        prepared, centres = self.look(puzzle)
        return self.task.answer(self.scores(prepared[None])[0], puzzle, centres)


class ImaginationViewer:
    """Clicks the clearest centre, and then chooses the word."""

    def __init__(self, encoder: Encoder) -> None:
        self.finder, self.namer = Finder(), Viewer(encoder, Word())

    def learn(self, examples: list[Example]) -> None:
        self.finder.learn([each for each in examples if each[0].input == "clicks"])
        self.namer.learn([each for each in examples if each[0].input == "choice"])

    def solve(self, puzzle: Puzzle) -> Answer:
        if puzzle.input == "clicks":
            return {"clicks": self.finder.find(puzzle.image(), 1).tolist()}
        return self.namer.solve(puzzle)
