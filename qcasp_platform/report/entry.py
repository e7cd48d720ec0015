"""The public ways to a report. matplotlib and scipy are imported only when one is written."""

from qcasp_platform.formats.files import PathLike
from qcasp_platform.study.records import StudyResults


def write_study_report(results: StudyResults, folder: PathLike) -> list[str]:
    """Write runs.csv, report.html, figures/ and tables/. Returns the verdict's sentences."""
    from qcasp_platform.report.study_report import StudyReport

    report = StudyReport(results, folder)
    report.write()
    return report.verdict
