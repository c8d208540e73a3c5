"""What a bot learns of a private library, and what it keeps when the pictures are replaced."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bots.curve import Stage, new_bot, trained
from bots.libraries import gather
from bots.score import Score
from bots.service import Service, start

KIND, SHOWN = "flip", 8
PICTURES = 128
# How often each picture has been seen in a labelled puzzle, at each stage of training.
SIGHTINGS = {"small": [1, 2, 4, 8, 16, 64, 256], "pretrained": [1, 4, 16]}
REPLACED = [0.25, 0.5, 1.0]


@dataclass(frozen=True)
class Result:
    collection: str
    bot: str
    learning: list[Stage]
    # For each share of the library, from none of it, that has been replaced from the same collection.
    replaced: list[tuple[float, Score]]
    other_collection: Score


@contextmanager
def showing(binary: str, pictures: list[Path]) -> Iterator[tuple[Service, str]]:
    # Each deployment would have colours of its own, and `colours` measures those.
    with start(binary, ["secret_colours=false"]) as service:
        service.use_only(gather(pictures, service.folder / "library"))
        yield service, service.add_puzzle_site(KIND)


def measure(
    binary: str,
    collections: dict[str, list[Path]],
    collection: str,
    name: str,
    attempts: int,
) -> Result:
    own = collections[collection]
    other = next(found for key, found in collections.items() if key != collection)
    if len(own) < 2 * PICTURES:
        raise ValueError(f"{collection} has {len(own)} of {2 * PICTURES} pictures")
    bot, stages = new_bot(KIND, name), [n * PICTURES // SHOWN for n in SIGHTINGS[name]]
    with showing(binary, own[:PICTURES]) as (service, sitekey):
        learning = [
            Stage(labelled, seconds, Score().play(service, sitekey, bot, attempts))
            for labelled, seconds in trained(service, KIND, bot, stages)
        ]

    def score(pictures: list[Path]) -> Score:
        with showing(binary, pictures[:PICTURES]) as (service, sitekey):
            return Score().play(service, sitekey, bot, attempts)

    replaced = [(share, score(own[round(share * PICTURES) :])) for share in REPLACED]
    replaced.insert(0, (0.0, learning[-1].score))
    result = Result(collection, name, learning, replaced, score(other))
    print(result, file=sys.stderr, flush=True)
    return result
