"""Measures the puzzles against bots that learn. `bench/bots/run` installs what this needs."""

import argparse
import json
import multiprocessing
import sys
import tempfile
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

import torch

from bots import colours, curve, distortion, libraries, report, rotation, service, work

Result = TypeVar("Result")


def prepare_process() -> None:
    # With a thread each, two processes do more than one with two, and no CPU time goes to waiting.
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    # The first optimiser loads much of PyTorch, which must not count as training.
    torch.optim.AdamW([torch.zeros(1)])


def attempts(options: argparse.Namespace, bot: str) -> int:
    return int(options.attempts or curve.ATTEMPTS[bot])


def save(figures: object, path: Path) -> None:
    path.write_text(json.dumps(figures, default=asdict, indent=1))


def saved(jobs: list[Future[Result]], path: Path) -> list[Result]:
    results = [job.result() for job in jobs]
    save(results, path)
    return results


def measure_kind(binary: str, kind: str, bot: str, count: int) -> list[curve.Stage]:
    with service.start(binary) as running:
        stages = curve.measure(running, kind, bot, curve.stages_of(kind, bot), count)
    print(f"{kind}, {bot}: {stages}", file=sys.stderr, flush=True)
    return stages


def run_kinds(options: argparse.Namespace, processes: Executor) -> None:
    with service.start(options.binary) as running:
        costs = work.measure(running)
    jobs = {
        (kind, bot): processes.submit(
            measure_kind, options.binary, kind, bot, attempts(options, bot)
        )
        for kind in options.kind or curve.BOTS
        for bot in curve.BOTS[kind]
        if bot in (options.bot or curve.ATTEMPTS)
    }
    curves = {key: job.result() for key, job in jobs.items()}
    rows = [
        {"kind": kind, "bot": bot, "stages": stages}
        for (kind, bot), stages in curves.items()
    ]
    save({"work": costs, "bots": rows}, options.out / "kinds.json")
    print(report.kinds(curves, costs), end="\n\n", flush=True)


def run_rotation(options: argparse.Namespace, processes: Executor) -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = {
            name: libraries.usable(
                options.binary, options.share, name, Path(folder, name)
            )
            for name in libraries.COLLECTIONS
        }
        jobs = [
            processes.submit(
                rotation.measure,
                options.binary,
                found,
                name,
                bot,
                attempts(options, bot),
            )
            for bot in rotation.SIGHTINGS
            for name in found
        ]
        results = saved(jobs, options.out / "rotation.json")
    report.plot(results, options.out / "rotation.png")
    print(report.rotation(results), end="\n\n")


def run_distortion(options: argparse.Namespace, processes: Executor) -> None:
    jobs = [
        processes.submit(
            distortion.measure,
            options.binary,
            trial,
            setting,
            attempts(options, trial.bot),
        )
        for trial in distortion.TRIALS
        if trial.kind in (options.kind or curve.BOTS)
        for setting in ["", *trial.changes]
    ]
    print(report.distortion(saved(jobs, options.out / "distortion.json")), end="\n\n")


def run_colours(options: argparse.Namespace, processes: Executor) -> None:
    jobs = [
        processes.submit(
            colours.measure, options.binary, kind, bot, labelled, attempts(options, bot)
        )
        for kind, bot, labelled in colours.TRIALS
        if kind in (options.kind or curve.BOTS)
    ]
    print(report.colours(saved(jobs, options.out / "colours.json")), end="\n\n")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("write a number from 1 up")
    return int(text)


def main() -> None:
    parts = {
        "kinds": run_kinds,
        "distortion": run_distortion,
        "rotation": run_rotation,
        "colours": run_colours,
    }
    parser = argparse.ArgumentParser("bench/bots/run", description=__doc__)
    add = parser.add_argument
    add("part", nargs="?", choices=parts, help="measure only this")
    add(
        "--kind",
        action="append",
        choices=curve.BOTS,
        help="only this, except in rotation",
    )
    add("--bot", action="append", choices=curve.LABELLED, help="in kinds, only this")
    add("--attempts", type=positive, help="for each rate (100 or 400, by the bot)")
    add("--binary", required=True, help="the stockade program")
    add("--share", type=Path, default="/usr/share", help="holds Debian's pictures")
    add("--out", type=Path, default="target/bots", help="for the JSON and the chart")
    options = parser.parse_args()
    options.binary = str(Path(options.binary).resolve())
    options.out.mkdir(parents=True, exist_ok=True)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(None, context, prepare_process) as processes:
        for part in [options.part] if options.part else parts:
            parts[part](options, processes)


if __name__ == "__main__":
    main()
