"""The charts of a study."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from qcasp_platform.analysis.ticks import clock_ticks
from qcasp_platform.problem.data.instance import clock_of
from qcasp_platform.report.drawing.style import (
    COLOURS,
    MARKERS,
    label,
    legend_beside,
    line_style,
    new_axes,
)
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import RunRecord, StudiedInstance
from qcasp_platform.study.statistics import Comparison
from qcasp_platform.study.tuning import Effect

_PLAIN = "{x:,.10g}"


def gap_boxes(measures: Measures, solvers: Sequence[str]) -> Axes:
    runs = [[100 * measures.gap(run) for run in measures.all_of(solver)] for solver in solvers]
    axes = _boxes(measures, solvers, runs)
    axes.set_xlabel("Gap to the optimum or best known")
    _gap_scale(axes, "x")
    return axes


def objective_boxes(measures: Measures, solvers: Sequence[str]) -> Axes:
    bests = [[measures.best(each, solver) for each in measures.instances] for solver in solvers]
    axes = _boxes(measures, solvers, [[_objective(run) for run in row] for row in bests])
    axes.set_xlabel("Best objective on each instance")
    axes.xaxis.set_major_formatter(_PLAIN)
    return axes


def _boxes(measures: Measures, solvers: Sequence[str], values: list[list[float]]) -> Axes:
    axes = new_axes(8, 0.9 + 0.4 * len(solvers))
    finite = [list(filter(math.isfinite, each)) for each in values]
    names = [
        label(measures.marked(solver))
        + (f" ({len(all_) - len(some)} without a plan)" if len(some) < len(all_) else "")
        for solver, all_, some in zip(solvers, values, finite, strict=True)
    ]
    parts = axes.boxplot(
        finite,
        orientation="horizontal",
        tick_labels=names,
        patch_artist=True,
        widths=0.6,
        medianprops={"color": "black", "linewidth": 2},
        flierprops={"markersize": 3},
    )
    for solver, box in zip(solvers, parts["boxes"], strict=True):
        box.set(facecolor=line_style(measures.solvers.index(solver))["color"], alpha=0.7)
    axes.invert_yaxis()
    axes.grid(axis="x")
    return axes


def convergence(measures: Measures) -> Axes:
    axes = new_axes(8, 3.8)
    first = 1 if measures.by_evaluations else min(1e-3, measures.budget / 100)
    efforts = np.geomspace(max(first, measures.budget / 1e4), measures.budget, 200)
    lines = {}
    for index, solver in enumerate(measures.solvers):
        if solver not in measures.outside and (runs := measures.all_of(solver)):
            gaps = 100 * np.array([measures.gaps_over(run, efforts) for run in runs])
            low, middle, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="higher")
            [lines[solver]] = axes.plot(
                efforts, middle, drawstyle="steps-post", **line_style(index)
            )
            axes.fill_between(
                efforts, low, high, step="post", color=lines[solver].get_color(), alpha=0.15, lw=0
            )
    axes.set(
        xscale="log", xlabel="Evaluations" if measures.by_evaluations else "Seconds", ylabel="Gap"
    )
    # Without a line, or with a budget of one, the data give a logarithmic axis no range.
    axes.set_xlim(efforts[0], max(efforts[-1], 10 * efforts[0]))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())
    _gap_scale(axes, "y")
    axes.grid()
    _legend(axes, lines)
    return axes


def critical_difference(measures: Measures, comparison: Comparison) -> Axes:
    """Solvers on an axis of mean rank. A bar joins those that the tests do not tell apart."""
    names, ranks = list(comparison.ranks), list(comparison.ranks.values())
    differ = {(duel.first, duel.second) for duel in comparison.duels if duel.significant}
    bars: list[tuple[int, int]] = []
    for first in range(len(names)):
        last = first
        while last + 1 < len(names) and not any(
            (each, names[last + 1]) in differ for each in names[first : last + 1]
        ):
            last += 1
        if last > first and (not bars or last > bars[-1][1]):
            bars.append((first, last))
    half, top = -(-len(names) // 2), 0.5 * len(bars) + 1
    axes = new_axes(8, 1.4 + 0.26 * (half + top))
    ruler_end = 1 + (comparison.critical_difference or 0)
    _ruler(axes, ruler_end)
    for depth, (first, last) in enumerate(bars, 1):
        axes.plot(
            [ranks[first], ranks[last]],
            [-0.5 * depth] * 2,
            color=COLOURS[0],
            lw=4,
            zorder=3,
            clip_on=False,
        )
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        on_left = place < half
        edge, level = (
            (1, -top - place) if on_left else (len(names), -top - (len(names) - 1 - place))
        )
        axes.plot([rank, rank, edge], [0, level, level], color="black", lw=0.9, clip_on=False)
        axes.annotate(
            f"{label(measures.marked(name), 34)} ({rank:.2f})",
            (edge, level),
            (-5 if on_left else 5, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            annotation_clip=False,
        )
    axes.set(xlim=(1, max(len(names), ruler_end)), ylim=(-top - half + 0.5, 2), yticks=[])
    axes.set_xticks(range(1, len(names) + 1, 1 + len(names) // 20))
    axes.xaxis.set_ticks_position("top")
    axes.set_xlabel("Mean rank (1 is best)")
    axes.spines["top"].set(visible=True, position=("data", 0), bounds=(1, len(names)))
    axes.spines[["left", "bottom"]].set_visible(False)
    return axes


def _ruler(axes: Axes, end: float) -> None:
    axes.plot([1, end], [1.4, 1.4], color="black", lw=1.2, marker="|", ms=8, clip_on=False)
    axes.annotate(
        f"CD = {end - 1:.2f}", ((1 + end) / 2, 1.4), (0, 4), textcoords="offset points", ha="center"
    )


def side_by_side(measures: Measures) -> Axes:
    axes, lines = new_axes(8, 4.2), {}
    places = range(len(measures.instances))
    for index, solver in enumerate(measures.solvers):
        costs = [_objective(measures.best(each, solver)) for each in measures.instances]
        style: dict[str, Any] = line_style(index) | {
            "linestyle": "none",
            "marker": MARKERS[index % len(MARKERS)],
        }
        size = 4 + 7 * index / len(measures.solvers)  # so that equal costs both show
        [lines[measures.marked(solver)]] = axes.plot(
            places, costs, fillstyle="none", markersize=size, **style
        )
    step = 1 + len(places) // 45
    axes.set_xticks(
        places[::step],
        [label(each, 26) for each in measures.instances[::step]],
        rotation=90,
        fontsize=8,
    )
    axes.set_ylabel("Best objective")
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.grid()
    _legend(axes, lines)
    return axes


def main_effects(effects: Sequence[Effect]) -> Figure:
    figure = Figure((min(9, 1 + 2.8 * len(effects)), 3), layout="constrained")
    for axes, effect in zip(
        figure.subplots(1, len(effects), sharey=True, squeeze=False)[0], effects, strict=True
    ):
        axes.plot(effect.ratios, marker="o", color=COLOURS[0])
        axes.set_xticks(
            range(len(effect.levels)), [label(str(level), 14) for level in effect.levels]
        )
        axes.set_xlabel(label(effect.option))
        axes.grid(axis="y")
    figure.axes[0].set_ylabel("Mean S/N in dB (higher is better)")
    return figure


def sweep(measures: Measures, series: Sequence[StudiedInstance]) -> Figure:
    """One instance's cost by solver, and its vessels' completions in the best plan."""
    figure = Figure((9.5, 3.8), layout="constrained")
    costs, completions = figure.subplots(1, 2)
    values, lines = [each.value or 0 for each in series], {}
    for index, solver in enumerate(measures.solvers):
        best = [_objective(measures.best(each.name, solver)) for each in series]
        [lines[solver]] = costs.plot(
            values, best, marker=MARKERS[index % 8], ms=4, **line_style(index)
        )
    costs.legend(lines.values(), map(label, lines))
    costs.yaxis.set_major_formatter(_PLAIN)
    winners, lines = [measures.winner(each.name) for each in series], {}
    for index, vessel in enumerate(series[0].data["vessels"]):
        ends = [run.completions[index] if run else math.nan for run in winners]
        [lines[vessel["name"]]] = completions.plot(
            values, ends, marker=MARKERS[index % 8], ms=4, **line_style(index)
        )
    completions.yaxis.set_major_locator(MaxNLocator(integer=True))
    ended = [end for run in winners if run for end in run.completions]
    if (clock := clock_of(series[0].as_instance())) and ended:
        first, last = min(ended) - 1, max(ended) + 1
        ticks = clock_ticks(clock, first, last, 9)
        texts = [f"{tick.day} {tick.time}".strip() for tick in ticks]
        completions.set_yticks([tick.at for tick in ticks], texts, fontsize=8.5)
    _legend(completions, lines, longest=20)
    ends_title = "Completion" if clock else "Completion period"
    for axes, title in ((costs, "Best cost"), (completions, ends_title)):
        if all(value % 1 == 0 for value in values):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        axes.set(xlabel=label(measures.layout.swept or ""), ylabel=title)
        axes.grid()
    return figure


def _objective(run: RunRecord | None) -> float:
    return math.nan if run is None or run.objective is None else run.objective


def _gap_scale(axes: Axes, name: str) -> None:
    """Logarithmic, but reaching down to 0."""
    getattr(axes, f"set_{name}scale")("symlog", linthresh=0.1, linscale=0.5)
    getattr(axes, f"{name}axis").set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}%"))
    highest = max([1.0, *filter(math.isfinite, getattr(axes.dataLim, f"interval{name}"))])
    getattr(axes, f"set_{name}lim")(-0.01, 1.3 * highest)


def _legend(axes: Axes, lines: Mapping[str, Line2D], longest: int = 40) -> None:
    if len(lines) <= 16:
        legend_beside(axes, [(label(name, longest), line) for name, line in lines.items()])
