"""Two real collections of pictures, from Debian's packages."""

import csv
import random
import shutil
from collections.abc import Iterable
from pathlib import Path

from bots.service import start

# For each collection: its place under /usr/share, and its folders of things that have an up.
COLLECTIONS = {
    "tuxpaint": (
        "tuxpaint/stamps",
        (
            "animals vehicles military/vehicles town/houses town/cartoon town/monuments "
            "plants/trees plants/mushrooms clothes/hats people/cartoon"
        ),
    ),
    "openclipart": (
        "openclipart/png",
        "animals buildings transportation/vehicles transportation/boating",
    ),
}
SEEN_FROM_ABOVE = {"insects", "bugs", "shellfish", "lizards"}


def gather(pictures: Iterable[Path], folder: Path) -> Path:
    """Each picture gets a folder, and so a label, of its own."""
    for number, picture in enumerate(pictures):
        (folder / f"thing {number}").mkdir(parents=True)
        shutil.copy(picture, folder / f"thing {number}")
    return folder


def usable(binary: str, share: Path, name: str, out: Path) -> list[Path]:
    """Those that Stockade accepts for `flip`, without duplicates, in a fixed random order."""
    place, folders = COLLECTIONS[name]
    found = sorted(
        path
        for folder in folders.split()
        for path in (share / place / folder).rglob("*")
        if path.suffix in (".png", ".svg")
        and not path.stem.endswith("_mirror")
        and not SEEN_FROM_ABOVE.intersection(path.parts)
    )
    if not found:
        raise FileNotFoundError(f"there are no pictures in {share / place}")
    with start(binary) as service:
        service.use_only(gather(found, service.folder / "found"))
        service.run("library", "export", str(out))
    with (out / "manifest.csv").open(encoding="utf-8-sig") as manifest:
        rows = sorted(csv.DictReader(manifest), key=lambda row: row["labels"])
    random.Random(1).shuffle(rows)
    return [
        out / row["file"]
        for row in rows
        if row["upright"] == "yes" and row["labels"].startswith("thing ")
    ]
