"""Measures Stockade beside nginx, Cap, ALTCHA and captcha-rs, and prints the tables of docs/performance.md."""

import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import guard
import nginx
import peers

# A shared machine's speed drifts, so each ratio is taken in every round, and the median is given.
ROUNDS = 3
# Enough for a burst to last over a second.
ENTRIES = "40000"
MOST_MEMORY_MIB = 100
# Each kind's size in pixels, and how many times as fast as captcha-rs it should render.
RENDER_TARGETS = {
    "flip": ("480x360", 8),
    "collage": ("640x190", 8),
    "imagination": ("800x600", 4),
    "pick": ("640x480", 3),
    "rotate": ("480x160", 3),
    "mosaic": ("400x400", 3),
    "slide": ("400x336", 3),
}


@dataclass(frozen=True)
class Round:
    captcha_rs: dict[str, float]
    # By kind, at its default settings.
    render: dict[str, Any]
    nginx_pairs: float
    nginx_cycles: float
    fastest_peer: peers.Peer
    serve: dict[str, Any]
    managed: dict[str, Any]
    cores: int


def output(*command: str) -> Any:
    return json.loads(subprocess.check_output(command))


def measure_round(
    bench: list[str], captcha_rs: str, node_modules: Path, fastest: peers.Setup
) -> Round:
    """Each baseline is measured just before or after the figure that it is compared with."""
    renderer = output(captcha_rs)
    render = {
        case["kind"]: case
        for case in output(*bench, "render")["render"]
        if not case["settings"]
    }
    with nginx.serving(render["flip"]["mean_bytes"]) as url:
        pairs, cycles = nginx.visits(url, 1), nginx.visits(url, 3)
    ours = output(*bench, "serve", "managed", "--entries", ENTRIES)
    peer = peers.measure_setup(node_modules, fastest)
    serve, managed, cores = ours["serve"], ours["managed"], ours["cores"]
    return Round(renderer, render, pairs, cycles, peer, serve, managed, cores)


def heading(*names: str) -> None:
    print(f"\n| {' | '.join(names)} |\n{'|---' * len(names)}|")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def ratio_row(
    work: str,
    name: str,
    turns: list[tuple[float, float]],
    least: float,
    in_ms: bool = False,
) -> None:
    """`turns` has Stockade's figure and the baseline's. The turn with the median ratio is shown."""
    ratios = sorted(
        (theirs / ours if in_ms else ours / theirs, ours, theirs)
        for ours, theirs in turns
    )
    ratio, ours, theirs = ratios[len(ratios) // 2]
    form = "{:.2f} ms" if in_ms else "{:,.0f}/s"
    spread = f"{ratio:.2f} ({ratios[0][0]:.2f}–{ratios[-1][0]:.2f})"
    row(
        work,
        form.format(ours),
        f"{name}, {form.format(theirs)}",
        spread,
        f"≥ {least}",
        "yes" if ratio >= least else "no",
    )


def round_rows(rounds: list[Round]) -> None:
    pairs = [(one.serve["pairs_per_second"], one.nginx_pairs) for one in rounds]
    ratio_row("Hand out a `flip` and its image", "nginx", pairs, 0.8)
    cycles = [(one.serve["cycles_per_second"], one.nginx_cycles) for one in rounds]
    ratio_row("Whole `flip` cycle", "nginx", cycles, 0.5)
    managed = [
        (one.managed["cycles_per_second"], one.fastest_peer.cycles_per_second)
        for one in rounds
    ]
    ratio_row("Whole managed cycle", rounds[0].fastest_peer.name, managed, 3)
    for kind, (size, least) in RENDER_TARGETS.items():
        times = [
            (one.render[kind]["milliseconds"], one.captcha_rs[size]) for one in rounds
        ]
        ratio_row(f"Render `{kind}`, {size}", "captcha-rs", times, least, in_ms=True)
    refills = [
        (one.serve["refill_per_second"], one.cores * one.render["flip"]["per_second"])
        for one in rounds
    ]
    ratio_row(
        "Refill `flip`", f"{rounds[0].cores} × one core's rendering", refills, 0.9
    )


def sustained_table(runs: list[dict[str, Any]]) -> None:
    heading(
        "Site",
        "Whole cycles",
        "For",
        "Entries ready, first and last",
        "Lowest and highest",
    )
    for run in runs:
        row(
            "Managed" if run["kind"] == "work" else f"Puzzle, `{run['kind']}`",
            f"{run['cycles_per_second']:,.0f}/s",
            f"{run['seconds']:.0f} s",
            f"{run['first_level']:,} and {run['last_level']:,}",
            f"{run['lowest_level']:,} and {run['highest_level']:,}",
        )


def render_table(rounds: list[Round]) -> None:
    heading("Kind", "Render", "Mean size", "Largest")
    for kind in rounds[0].render:
        cases = [one.render[kind] for one in rounds]
        row(
            f"`{kind}`",
            f"{statistics.median(case['milliseconds'] for case in cases):.2f} ms",
            f"{statistics.mean(case['mean_bytes'] for case in cases) / 1000:.1f} kB",
            f"{max(case['most_bytes'] for case in cases) / 1000:.1f} kB",
        )


def main(stockade: str, captcha_rs: str, node_modules: str, *arguments: str) -> None:
    bench = [stockade, "bench", "--json", *arguments]
    others = peers.measure(Path(node_modules))
    heading("Peer", "Whole cycles", "Its used tokens are")
    for peer in others:
        used_tokens = peer.setup.product.used_tokens
        row(peer.name, f"{peer.cycles_per_second:,.0f}/s", used_tokens)

    fastest = max(others, key=lambda peer: peer.cycles_per_second).setup
    rounds = [
        measure_round(bench, captcha_rs, Path(node_modules), fastest)
        for _ in range(ROUNDS)
    ]
    render_table(rounds)
    heading("Work", "Stockade", "Baseline", "Ratio", "Target", "Met")
    round_rows(rounds)
    ratio_row("The guard's check of a cookie", "nginx", guard.measure(stockade), 0.7)
    [p99] = output(*bench, "latency")["comparisons"]
    row(
        "p99 hand-out at 1,000/s, worker refilling",
        f"{p99['subject']:.2f} ms",
        f"resting, {p99['baseline']:.2f} ms",
        f"{p99['ratio']:.2f}",
        "≤ 1.5",
        "yes" if p99["ratio"] <= 1.5 else "no",
    )
    sustained = output(*bench, "sustained")["sustained"]
    bursts = [run for one in rounds for run in (one.serve, one.managed)]
    peak = max(run["api_peak_mib"] for run in bursts + sustained)
    row(
        "An API node's peak memory",
        f"{peak:.0f} MiB",
        "",
        "",
        f"≤ {MOST_MEMORY_MIB} MiB",
        "yes" if peak <= MOST_MEMORY_MIB else "no",
    )
    sustained_table(sustained)


if __name__ == "__main__":
    main(*sys.argv[1:])
