"""The tables and the chart in the docs."""

import math
from collections.abc import Iterable
from pathlib import Path

from bots.colours import Change
from bots.curve import Stage
from bots.distortion import Effect
from bots.rotation import PICTURES, SHOWN, Result
from bots.score import Score
from bots.work import WorkCosts


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def rate(score: Score) -> str:
    low, high = score.interval()
    return f"{score.rate():.0%} ({100 * low:.0f}–{100 * high:.0f})"


def figure(value: float) -> str:
    """To two significant digits."""
    return f"{float(f'{value:.2g}'):,g}" if math.isfinite(value) else "∞"


def ranged(values: list[float]) -> str:
    return "{} ({}–{})".format(*map(figure, values))


def training(stage: Stage) -> str:
    if not stage.labelled:
        return "none"
    return f"{stage.labelled:,}, {figure(stage.training_seconds)} s"


def kinds(curves: dict[tuple[str, str], list[Stage]], work: WorkCosts) -> str:
    def row(kind: str, bot: str, curve: list[Stage]) -> list[str]:
        score = curve[-1].score
        halfway = next((each for each in curve if each.score.rate() >= 0.5), None)
        risky = score.seconds_per_pass(work.high_risk)
        return [
            f"`{kind}`",
            f"`{bot}`",
            rate(score),
            training(curve[-1]),
            training(halfway) if halfway else "not reached",
            ranged(score.seconds_per_pass()),
            ranged([min(seconds, work.long_work) for seconds in risky]),
        ]

    headings = ["Kind", "Bot", "Passes", "Its training", "Training to reach 50%"]
    headings += ["CPU seconds a pass", "The same, `managed` at the highest risk"]
    return table(headings, (row(*key, curve) for key, curve in curves.items())) + (
        f"\n\nWork alone takes {figure(work.low_risk)} s at low risk, "
        f"{figure(work.high_risk)} s at the highest, and {figure(work.long_work)} s as long work."
    )


def distortion(effects: list[Effect]) -> str:
    rows = (
        [
            f"`{each.kind}`",
            f"`{each.setting}`" if each.setting else "none",
            f"{each.stage.labelled:,}",
            rate(each.stage.score),
        ]
        for each in effects
    )
    return table(["Kind", "Change", "Labelled puzzles", "Rounds passed"], rows)


def colours(changes: list[Change]) -> str:
    rows = (
        [f"`{each.kind}`", f"`{each.bot}`", f"{each.before.labelled:,}"]
        + [rate(each.before.score), rate(each.after)]
        for each in changes
    )
    return table(["Kind", "Bot", "Labelled puzzles", "Before a run", "After it"], rows)


def rotation(results: list[Result]) -> str:
    shares = [f"{share:.0%} replaced" for share, _ in results[0].replaced]
    kept = (
        [f"`{each.bot}`", each.collection]
        + [rate(score) for _, score in each.replaced]
        + [rate(each.other_collection)]
        for each in results
    )
    stages = sorted({stage.labelled for each in results for stage in each.learning})

    def learned(each: Result) -> list[str]:
        rates = {stage.labelled: rate(stage.score) for stage in each.learning}
        return [f"`{each.bot}`", each.collection, *(rates.get(n, "") for n in stages)]

    sightings = [f"Seen {labelled * SHOWN // PICTURES}" for labelled in stages]
    first = table(["Bot", "Library", *shares, "All, from the other collection"], kept)
    return f"{first}\n\n{table(['Bot', 'Library', *sightings], map(learned, results))}"


def plot(results: list[Result], path: Path) -> None:
    from matplotlib.figure import Figure

    chart = Figure(figsize=(7, 4), dpi=110, layout="constrained")
    axes = chart.subplots()
    for each in results:
        shares, scores = zip(*each.replaced, strict=True)
        percents = [100 * share for share in shares]
        colour = "#0072b2" if each.bot == "small" else "#d55e00"
        style = "o-" if each.collection == results[0].collection else "s--"
        label = f"{each.bot}, {each.collection}"
        rates = [100 * score.rate() for score in scores]
        axes.plot(percents, rates, style, color=colour, label=label)
        low, high = ([100 * one.interval()[end] for one in scores] for end in (0, 1))
        axes.fill_between(percents, low, high, color=colour, alpha=0.1, linewidth=0)
    axes.set(xlabel="Pictures replaced since training (%)", xticks=[0, 25, 50, 100])
    axes.set(ylabel="Attempts passed (%), with 95% intervals", ylim=(0, 100))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    chart.savefig(path)
