"""What a bot is given, and what it must offer."""

import io
from dataclasses import dataclass
from typing import Any, Protocol

from PIL import Image

Answer = dict[str, Any]


@dataclass(frozen=True)
class Puzzle:
    """One step of a round, as a visitor receives it."""

    input: str
    choices: list[str]
    media: bytes
    # The label that the prompt names, if any.
    subject: str = ""

    @staticmethod
    def of(question: Any, media: bytes) -> "Puzzle":
        choices, subject = question.get("choices", []), question.get("subject", "")
        return Puzzle(question["input"], choices, media, subject)

    def image(self) -> Image.Image:
        return Image.open(io.BytesIO(self.media)).convert("RGB")


# A puzzle that somebody has solved for the attacker.
Example = tuple[Puzzle, Answer]


class Bot(Protocol):
    def learn(self, examples: list[Example]) -> None:
        """Adds these to the examples that it already has, and trains on them all."""

    def solve(self, puzzle: Puzzle) -> Answer: ...
