#!/usr/bin/env python3
"""Times import and rotation at several library sizes, and measures a worker's memory.

Usage: bench/library.py target/release/stockade [SIZE ...]

Each size gets a private database and local storage, under TMPDIR. The pictures are 24x24 pixels,
so that the figures show what grows with the library rather than the cost of decoding. Linux only.
"""

import random
import struct
import sys
import tempfile
import time
import zlib
from pathlib import Path

from deployment import Deployment

BLOCKS, BLOCK = 6, 4
LABELS = 500


def png(generator: random.Random) -> bytes:
    """A grid of random colours."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        checksum = struct.pack(">I", zlib.crc32(kind + data))
        return struct.pack(">I", len(data)) + kind + data + checksum

    def row() -> bytes:
        return b"\0" + b"".join(generator.randbytes(3) * BLOCK for _ in range(BLOCKS))

    header = struct.pack(">IIBBBBB", BLOCKS * BLOCK, BLOCKS * BLOCK, 8, 2, 0, 0, 0)
    pixels = zlib.compress(b"".join(row() * BLOCK for _ in range(BLOCKS)), 1)
    chunks = chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + chunks


def peak_mib(pid: int) -> int:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) // 1024


def worker_memory(deployment: Deployment) -> int:
    """The peak, in MiB, while filling the default pool."""
    worker = deployment.start("serve", "--role", "worker")
    try:
        deadline = time.monotonic() + 60
        while True:
            pool = deployment.run("status")[0]["pools"][0]
            if pool["ready"] >= pool["target"]:
                return peak_mib(worker.pid)
            if time.monotonic() > deadline:
                sys.exit(f"the pool did not fill: {pool}")
            time.sleep(0.5)
    finally:
        worker.terminate()
        worker.wait()


def measure(binary: str, size: int, folder: Path) -> list[float]:
    generator, pictures = random.Random(size), folder / "pictures"
    for label in range(LABELS):
        (pictures / f"thing {label}").mkdir(parents=True)
    for number in range(size):
        (pictures / f"thing {number % LABELS}/{number}.png").write_bytes(png(generator))

    deployment = Deployment(binary, folder)
    # An idle node keeps the private database running between commands.
    node = deployment.start("serve", "--role", "api")
    try:
        assert node.stdout
        node.stdout.readline()
        deployment.run("library", "starter", "off")
        command = ("library", "import", str(pictures), "--upright")
        report, first, memory = deployment.run(*command)
        again, second, _ = deployment.run(*command)
        worker = worker_memory(deployment)
        run, rotation, _ = deployment.run(
            "library", "rotate", STOCKADE_ROTATION__MAX_AGE="1s"
        )
    finally:
        node.terminate()
        node.wait()
    if [report["imported"], again["duplicates"]] != [size, size] or run["retired"] == 0:
        sys.exit(f"unexpected results: {report} {again} {run}")
    return [first, memory, second, rotation, worker]


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    binary = str(Path(sys.argv[1]).resolve())
    sizes = [int(size) for size in sys.argv[2:]] or [10_000, 100_000]
    columns = [
        "pictures",
        "import s",
        "import MiB",
        "again s",
        "rotate s",
        "worker MiB",
    ]
    print("".join(f"{column:>12}" for column in columns))
    rows: list[list[float]] = []
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            rows.append([size, *measure(binary, size, Path(folder))])
            print("".join(f"{round(value, 2):>12}" for value in rows[-1]), flush=True)
    ratios = [last / first for first, last in zip(rows[0], rows[-1], strict=True)]
    print("".join(f"{ratio:>11.1f}x" for ratio in ratios))


if __name__ == "__main__":
    main()
