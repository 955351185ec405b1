"""Filling a form with an assessment."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from declarisk.language import translator, writing_in
from declarisk.project.settings import LANGUAGE
from declarisk.reporting import classes, front
from declarisk.reporting.appendix import appendix
from declarisk.reporting.blocks import Block
from declarisk.reporting.branding import colour_of, own_css
from declarisk.reporting.calculations import calculations, method_overview
from declarisk.reporting.document import Document, Gap, Outline, numbered
from declarisk.reporting.forms import CONTENTS, Slot, form_of
from declarisk.reporting.narrative import is_gap, narrative_blocks, narrative_of
from declarisk.reporting.options import measures_blocks
from declarisk.reporting.summary import summary
from declarisk.results.assessment import Assessment

_ = translator(__name__)
_CONTENTS: Mapping[str, Callable[[Assessment], Iterable[Block]]] = {
    "identity": front.identity,
    "substances": front.substances,
    "past_accidents": front.past_accidents,
    "signatures": front.signatures,
    "criteria": classes.criteria_blocks,
    "risks": classes.risk_blocks,
    "conclusion": classes.conclusion,
    "measures": measures_blocks,
    "methods": method_overview,
}


@lru_cache(maxsize=1)
def compose(assessment: Assessment) -> Document:
    """The assessment as the document of the project's form, in the project's language."""
    project = assessment.project
    language = project.setting(LANGUAGE)
    with writing_in(language, assessment.criteria.limits):
        filling = _Filling(assessment)
        chapters = filling.outlines(filling.form.slots)
        shown = {word for slot in filling.form.walk() for word in slot.show}
        # A firm's own form may forget these, but a result is never left without its limits.
        for word, title in [
            ("criteria", _("Acceptability criteria")),
            ("risks", _("Risk levels")),
            ("measures", _("Risk reduction")),
        ]:
            if word not in shown:
                chapters.append(Outline(title, list(_CONTENTS[word](assessment))))
        printed = {part for slot in filling.form.walk() for part in slot.parts}
        unprinted = [
            rows[0].part for part, rows in filling.narrative.items() if part not in printed
        ]
        sections = numbered(summary(assessment), chapters, appendix(assessment, unprinted))
        cover = front.cover(assessment, filling.form)
    return Document(language, cover, sections, colour_of(project), own_css(project, filling.form))


class _Filling:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.form = form_of(assessment.project)
        self.narrative = narrative_of(assessment.project, self.form)
        self.translate = translator(self.form.module)
        self.lifted = {word for slot in self.form.walk() for word in slot.show} - set(CONTENTS)

    def outlines(self, slots: Sequence[Slot], parent: Outline | None = None) -> list[Outline]:
        outlines: list[Outline] = []
        for slot in slots:
            outline = Outline(self.translate(slot.title), self._blocks(slot))
            if "calculations" in slot.show:
                outline.children += calculations(self.assessment, self.lifted)
            outline.children += self.outlines(slot.slots, outline)
            if slot.title or parent is None:
                outlines.append(outline)
            else:
                parent.blocks += outline.blocks
                outlines += outline.children
        return outlines

    def _blocks(self, slot: Slot) -> list[Block]:
        rows = [row for part in slot.parts for row in self.narrative.get(part, ())]
        blocks = list(narrative_blocks(rows))
        if is_gap(slot, self.narrative, self.assessment.project):
            text = _(
                "Missing: the part '{part}' of the Narrative sheet. {guidance}",
                part=self.translate(slot.parts[0]),
                guidance=self.translate(slot.guidance),
            )
            blocks.append(Gap(text))
        for word in slot.show:
            if word in _CONTENTS:
                blocks += _CONTENTS[word](self.assessment)
            elif word in self.lifted:
                blocks += (b for o in self.assessment.outcomes for b in o.blocks if b.topic == word)
        return blocks
