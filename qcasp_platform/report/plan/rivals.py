"""Why each contractor won: what it would cost if a rival took the vessel."""

from collections import Counter
from collections.abc import Sequence

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.wording import standing
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.report.page import Section, apart
from qcasp_platform.text import listed

_RIVALS_A_VESSEL, _CLOSEST_SHOWN = 3, 8
_COLUMNS = [("Vessel", ""), ("Won by", ""), ("Rival", ""), ("Dearer by", "money"), ("", "")]


def rivals_by_vessel(alternatives: Sequence[Alternative]) -> list[Section]:
    rows: list[list[Cell]] = []
    for vessel, winner in _winners(alternatives).items():
        own = [each for each in alternatives if each.vessel == vessel]
        lines = list(map(_figures, _closest_first(own)[:_RIVALS_A_VESSEL]))
        for reason in Counter(each.reason for each in own if each.reason):
            names = [apart(each.contractor) for each in own if each.reason == reason]
            lines.append([listed(names, most=4), None, reason])
        first, *others = lines or [["There is none", None, ""]]
        rows += [[vessel, winner, *first], *(["", "", *line] for line in others)]
    note = (
        "If another contractor took the vessel, and the others were planned around that, the whole "
        "plan would cost this much more. A price cut of more than that would win them the job."
    )
    return _section(note, rows, alternatives)


def closest_rivals(alternatives: Sequence[Alternative]) -> list[Section]:
    """For a line-up, which has too many calls and rivals to list."""
    winners, nearest = _winners(alternatives), dict[str, Alternative]()
    for each in _closest_first(alternatives):
        nearest.setdefault(each.vessel, each)
    shown = list(nearest.values())[:_CLOSEST_SHOWN]
    note = (
        "The closest choices that were found. If the rival took the vessel, and the others were "
        "planned around that, the whole plan would cost this much more."
    )
    if not all(each.proved for each in shown):
        note += " An estimate may be too high."
    note += " The command qcasp why searches for longer, and lists all rivals."
    return _section(note, [[a.vessel, winners[a.vessel], *_figures(a)] for a in shown], shown)


def _winners(alternatives: Sequence[Alternative]) -> dict[str, str]:
    return {each.vessel: each.contractor for each in alternatives if each.chosen}


def _closest_first(alternatives: Sequence[Alternative]) -> list[Alternative]:
    rivals = (each for each in alternatives if each.price_cut is not None and not each.chosen)
    return sorted(rivals, key=lambda each: each.price_cut or 0)


def _figures(rival: Alternative) -> list[Cell]:
    return [rival.contractor, rival.price_cut, standing(rival)]


def _section(note: str, rows: list[list[Cell]], found: Sequence[Alternative]) -> list[Section]:
    if any(round(each.price_cut or 0, 2) < 0 for each in found):
        note += " A negative figure means that a cheaper plan exists: solve again, or for longer."
    table = Table("why", _COLUMNS, rows)
    return [Section("Why each contractor won", [note], [], [table])] if rows else []
