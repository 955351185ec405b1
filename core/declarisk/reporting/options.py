"""The comparison of measures, in the report."""

from __future__ import annotations

from collections.abc import Iterator

from declarisk.language import format_number, format_value, same_number, translator
from declarisk.measures.comparison import Effect, Option
from declarisk.measures.sheets import CatalogueRow, MeasureRow
from declarisk.project.rows import plain_cell
from declarisk.project.settings import CURRENCY
from declarisk.reporting.blocks import Block, Bullets, Cell, Paragraph, Table
from declarisk.reporting.cells import Stacked
from declarisk.reporting.inputs import sheet_table
from declarisk.reporting.wording import with_unit
from declarisk.results.assessment import Assessment
from declarisk.results.result import Result

_ = translator(__name__)
MOST_EFFECTS = 3


def cost_text(assessment: Assessment, option: Option) -> str:
    if option.cost is None:
        return ""
    return f"{format_number(option.cost)}\u00a0{assessment.project.setting(CURRENCY)}".strip()


def measures_blocks(assessment: Assessment) -> Iterator[Block]:
    options, project = assessment.options, assessment.project
    if not options:
        return
    yield Paragraph(
        _(
            "The whole assessment was evaluated again with each measure in place. The verdict of "
            "this report is that of the facility as it is, without them."
        )
    )
    currency = project.setting(CURRENCY)
    cost = _("Cost") + (f" ({currency})" if currency else "")
    rows = [
        ("–", _("The facility as it is"), None, assessment.verdict),
        *((o.id, o.description, o.cost, o.after.verdict) for o in options),
    ]
    yield Table(_("Measures compared"), [_("Measure"), _("Description"), cost, _("Verdict")], rows)
    yield _effects_table(assessment)
    if warnings := [f"{o.id}: {text}" for o in options for text in o.new_warnings[:3]]:
        yield Bullets(warnings)
    changes = [_change(step) for step in project.rows(MeasureRow)]
    headers = [_("Measure"), _("Action"), _("Target"), _("Column"), _("Value")]
    yield Table(_("What each measure changes in the input"), headers, changes, digits=8)
    if catalogue := project.rows(CatalogueRow):
        yield sheet_table(catalogue, _("The sheet '{name}'", name=_(CatalogueRow.sheet.name)))


def _change(step: MeasureRow) -> list[Cell]:
    value = plain_cell(step, step.sheet.columns["value"])
    return [step.measure, _(step.action), step.target, step.target_column, format_value(value, 8)]


def _effects_table(assessment: Assessment) -> Table:
    rows = []
    for option in assessment.options:
        changed = [effect for effect in option.effects if _is_change(effect)]
        # A change of class, and anything made worse, must show however low that risk ranks.
        telling = [e for e in changed[MOST_EFFECTS:] if e.changes_class or (e.removed or 0) < 0]
        for at, effect in enumerate([*changed[:MOST_EFFECTS], *telling]):
            rows.append(["" if at else option.id, *_effect_cells(effect)])
        if not changed:
            rows.append([option.id, _("It changes no risk."), None, None, None, None])
    headers = [_("Measure"), _("Result"), _("Before"), _("After"), _("Class reached")]
    note = _(
        "For each measure, the highest risks that it changes, and any that it raises or moves to "
        "another class. The results file has them all."
    )
    caption = _("Risks before and after each measure")
    return Table(caption, [*headers, _("Risk removed per unit of cost")], rows, note=note)


def _is_change(effect: Effect) -> bool:
    moved = effect.changes_class or effect.removed is None
    return moved or not same_number(effect.amount_before, effect.amount_after)


def _effect_cells(effect: Effect) -> list[Cell]:
    def amount(value: float, result: Result) -> Stacked:
        n = (
            result.severity
            if effect.before is None or effect.before.at is None
            else effect.before.at
        )
        unit = "/year" if effect.yearly else result.unit
        return Stacked(with_unit(value, unit), "" if n is None else _("at N = {n}", n=n))

    return [
        effect.result.title,
        amount(effect.amount_before, effect.original),
        amount(effect.amount_after, effect.result),
        effect.after or _("not classified"),
        effect.removed_per_cost,
    ]
