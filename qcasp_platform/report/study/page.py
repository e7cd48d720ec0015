"""Write a study's page, with its figures and tables as files of their own."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qcasp_platform.formats.disk.attempts import Attempts
from qcasp_platform.formats.disk.files import PathLike, make_folder, write_file
from qcasp_platform.formats.text.latex import as_latex
from qcasp_platform.formats.text.tables import Table
from qcasp_platform.report.drawing.style import figure_of, inline_svg, rendered, styled
from qcasp_platform.report.page import Section, page
from qcasp_platform.report.study import charts, results_table, tables
from qcasp_platform.report.study.verdict import in_words, verdict
from qcasp_platform.study.judging import GRACE
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import StudyResults
from qcasp_platform.study.statistics import LEVEL, compare
from qcasp_platform.study.store import Store
from qcasp_platform.study.tuning import main_effects
from qcasp_platform.text import counted


class StudyReport:
    def __init__(self, results: StudyResults, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._written: set[Path] = set()
        self._attempts = Attempts()
        self._measures = Measures(results)
        self._comparison = compare(self._measures)
        self._effects = main_effects(self._measures)
        self.verdict = verdict(self._measures, self._comparison, self._effects)

    def write(self) -> Table:
        """Returns the table that says most. A file that cannot be written stops no other."""
        with self._attempts:
            return self._write()

    def _write(self) -> Table:
        for part in ("figures", "tables"):
            make_folder(self._folder / part)
        self._save("runs.csv", tables.runs(self._measures).as_csv())
        with styled():
            sections = [*self._experiments(), *self._comparisons(), *self._details()]
        all_tables = [table for section in sections for table in section.tables]
        for table in all_tables:
            self._save(f"tables/{table.name}.csv", table.as_csv())
            self._save(f"tables/{table.name}.tex", as_latex(table))
        self._save("report.html", page(self._measures.layout.name, self.verdict, sections))
        self._remove_outdated()
        return all_tables[0]

    def _save(self, name: str, content: bytes) -> None:
        with self._attempts.attempt():
            write_file(self._folder / name, content)
        self._written.add(self._folder / name)

    def _remove_outdated(self) -> None:
        """They describe an earlier study in this folder, and could pass for this one's."""
        for path in Store(self._folder).figures_and_tables():
            if path not in self._written:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _experiments(self) -> Iterator[Section]:
        measures, effects = self._measures, self._effects
        if effects:
            note = (
                "Taguchi's smaller-is-better signal-to-noise ratio, -10 log10(mean of y squared), "
                "where y is a run's cost over the best known. A run without a plan counts as "
                "twice the worst."
            )
            drawn = [
                self._chart(
                    f"tuning-{number}",
                    charts.main_effects([e for e in effects if e.solver == solver]),
                )
                for number, solver in enumerate(dict.fromkeys(each.solver for each in effects), 1)
            ]
            yield Section("Tuning", [note], drawn, [tables.tuning(effects)])
        if measures.sweeps:
            drawn = [
                self._chart(f"sensitivity-{number}", charts.sweep(measures, series))
                for number, series in enumerate(measures.sweeps.values(), 1)
            ]
            yield Section("Sensitivity", [], drawn, [tables.sweep(measures)])

    def _comparisons(self) -> Iterator[Section]:
        measures, comparison = self._measures, self._comparison
        if not measures.instances:
            return
        order = list(comparison.ranks) or measures.solvers
        note = (
            "A gap is the excess over the optimum or the best known cost, among runs with a plan. "
            "The anytime gap is its average over the whole budget, taken as 100% while there is "
            "no plan."
        )
        yield Section("Ranking", [note], [], [tables.ranking(measures, comparison)], is_dense=True)
        note = (
            "The best and the mean cost of each solver's runs, with the least in bold; its best "
            "bound; and its mean time in seconds. A mean is left out if a run has no plan."
        )
        results = [results_table.of_sets(measures)] if measures.layout.sets else []
        notes = [note + (" A set's figures are means over its instances." if results else "")]
        results.append(results_table.of_instances(measures))
        yield Section("Results", notes, [], results, is_dense=True)
        yield Section(
            "Gaps of all runs", [], [self._chart("gaps", charts.gap_boxes(measures, order))]
        )
        note = "The median run, and the middle half. A line begins once half the runs have a plan."
        if measures.run_here:
            curves = self._chart("convergence", charts.convergence(measures))
            yield Section("Convergence", [note], [curves])
        if comparison.duels:
            block = (
                "instances, each by its median run"
                if comparison.by_instance
                else "runs, paired by instance and seed"
            )
            notes = [
                f"Ranks are taken over {comparison.blocks:,} {block}. "
                + in_words("Friedman's test", "chi-squared", comparison.friedman),
                "A bar joins solvers that Wilcoxon's signed-rank tests, with Holm's correction, "
                f"do not tell apart at {LEVEL:.0%}. The ruler CD is Nemenyi's critical "
                f"difference, {comparison.critical_difference:.2f}. The effect A is the chance "
                "that a run of the one beats a run of the other; 0.5 is even.",
            ]
            diagram = self._chart(
                "critical-difference", charts.critical_difference(measures, comparison)
            )
            yield Section("Critical difference", notes, [diagram], [tables.duels(comparison)])
        notes, drawn = [in_words("One-way ANOVA of the objective", "F", comparison.anova)], []
        if len(measures.instances) > 1:
            notes.append(
                "It takes each solver's best cost on the instances where all have one. It counts "
                "the differences between instances as noise, so it can miss what the paired tests "
                "find."
            )
            drawn.append(self._chart("objectives-boxes", charts.objective_boxes(measures, order)))
            drawn.append(self._chart("objectives", charts.side_by_side(measures)))
        yield Section("Objectives", notes, drawn, [tables.by_instance(measures)])
        yield Section("Each solver's best run", [], [], [tables.best_runs(measures)])

    def _details(self) -> Iterator[Section]:
        measures = self._measures
        if (failures := tables.mishaps(measures)).rows:
            yield Section("Runs without a plan, or with a fault", [], [], [failures])
        found: dict[str, dict[str, None]] = {}
        for run in measures.runs:
            for key in run.environment.keys() - {"host", "plugins"}:
                found.setdefault(key, {})[str(run.environment[key])] = None
        keys = sorted(found, key=lambda key: (key not in ("machine", "python"), key))
        setup = ", ".join(f"{key} {' or '.join(found[key])}" for key in keys)
        notes = [
            f"{counted(len(measures.runs), 'run')}. Times leave out importing and compiling. A run "
            f"counts with what it held at its time limit, plus {GRACE}."
        ]
        yield Section("Setup", [*notes, *filter(None, [setup])], [], [tables.settings(measures)])

    def _chart(self, name: str, chart: Axes | Figure) -> str:
        files = {kind: rendered(figure_of(chart), kind) for kind in ("svg", "pdf")}
        for kind, content in files.items():
            self._save(f"figures/{name}.{kind}", content)
        return inline_svg(files["svg"], name)
