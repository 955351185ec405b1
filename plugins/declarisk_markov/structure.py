"""From the rows of the sheets to models, one for each top event."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from declarisk import Law, Row
from declarisk_markov.model import CONSTRAINTS, Gate, GateKind, Model, Part, Rule
from declarisk_markov.sheets import (
    COLD,
    FAILED,
    HOT,
    LOAD_SHARING,
    NO_RESULTS,
    SPARE,
    WARM,
    GateRow,
    PartRow,
    RuleRow,
)

KINDS: dict[str, GateKind] = {
    "AND": "and",
    "OR": "or",
    "VOTE": "vote",
    LOAD_SHARING: "vote",
    **dict.fromkeys((SPARE, COLD, WARM, HOT), "spare"),
    "PAND": "pand",
    "POR": "por",
    "FDEP": "fdep",
    "PDEP": "fdep",
    "SEQ": "seq",
    "MUTEX": "mutex",
}
SHORTHAND_DORMANCY = {COLD: 0.0, HOT: 1.0}


class Structure:
    """Rows whose links all lead somewhere. Their numbers may still be unknown (NaN)."""

    def __init__(
        self, parts: Sequence[PartRow], gates: Sequence[GateRow], rules: Sequence[RuleRow]
    ) -> None:
        self.parts = {row.id: row for row in parts}
        self.gates = {row.id: row for row in gates}
        self.rules = rules
        self.whole = Model("", tuple(map(_part, parts)), tuple(map(_gate, gates)), _rules(rules))
        dormancy = {
            part.id: SHORTHAND_DORMANCY[gate.type]
            for gate, part in self.spare_parts()
            if gate.type in SHORTHAND_DORMANCY
        }
        dormant = (replace(p, dormancy=dormancy.get(p.name, p.dormancy)) for p in self.whole.parts)
        self.whole = replace(self.whole, parts=tuple(dormant))

    def row(self, name: str) -> PartRow | GateRow:
        return self.parts[name] if name in self.parts else self.gates[name]

    def spare_parts(self) -> Iterator[tuple[GateRow, PartRow]]:
        """Each spare gate with each part that may wait: its first input does, once repaired."""
        for gate in self.whole.gates_of("spare"):
            waiting, members = list(gate.inputs[1:]), set()
            first = self.whole.beneath(gate.inputs[0]) & self.parts.keys()
            if waiting and any(self.whole.part[name].repair_rate for name in first):
                waiting.append(gate.inputs[0])
            while waiting:
                members |= (found := self.whole.beneath(waiting.pop(), through_spares=False))
                # A spare gate within a spare waits on its first input; it rules its own spares.
                inner = (self.whole.gate[name] for name in found & self.gates.keys())
                firsts = {each.inputs[0] for each in inner if each.kind == "spare"}
                waiting += firsts - members
            for name in sorted(members & self.parts.keys()):
                yield self.gates[gate.name], self.parts[name]

    def tops(self) -> list[str]:
        """Elements with a role, and gates that are neither an input nor just a condition."""
        model = self.whole
        used = {name for gate in model.bottom_up for name in gate.inputs}
        serving = {name for gate in model.gates_of(*CONSTRAINTS) for name in gate.inputs}
        serving |= {rule.condition for rule in model.rules}
        rows: list[PartRow | GateRow] = [*self.gates.values(), *self.parts.values()]
        tops = [row.id for row in rows if row.role not in (None, NO_RESULTS)]
        free = [
            gate.name
            for gate in model.gates
            if gate.kind not in CONSTRAINTS and gate.name not in used
            if self.gates[gate.name].role is None
        ]
        tops += [name for name in free if name not in serving]
        # A condition may be the top event itself, as in "nothing ages while the system is down".
        reached = model.closure(tops)
        return tops + [name for name in free if name not in reached]

    def rows_of(self, top: str) -> list[Row]:
        """All rows that can influence an element, whatever their numbers turn out to be."""
        # Any part may yet prove to be dormant.
        cautious = replace(
            self.whole, parts=tuple(replace(p, dormancy=0) for p in self.whole.parts)
        )
        model = cautious.narrowed_to(top)
        rules = [row for row in self.rules if model.part.keys() & set(row.parts)]
        return [*(self.row(name) for name in (*model.part, *model.gate)), *rules]

    def model(self, top: str) -> Model:
        return self.whole.narrowed_to(top)


def own_structure(
    parts: Sequence[PartRow], gates: Sequence[GateRow], rules: Sequence[RuleRow]
) -> Structure:
    """The structure of one model's rows, where a rule or a dependency may name others' parts too."""
    known = {row.id for row in parts} | {row.id for row in gates}
    return Structure(
        parts,
        [replace(row, inputs=tuple(n for n in row.inputs if n in known)) for row in gates],
        [replace(row, parts=tuple(n for n in row.parts if n in known)) for row in rules],
    )


def _part(row: PartRow) -> Part:
    law = None
    if row.failure_rate is not None and row.failure_rate > 1e-300:
        law = Law("exponential", 1 / row.failure_rate)
    elif row.scale is not None and row.scale > 0 and (row.shape is None or row.shape > 0):
        law = row.life
    repair = 1 / row.repair_time if row.repair_time else row.repair_rate or 0.0
    dormancy = 1.0 if row.dormancy is None else row.dormancy
    return Part(row.id, law, repair, dormancy, row.failed_at_start or 0.0)


def _gate(row: GateRow) -> Gate:
    exponent = 1.0 if row.load_exponent is None else row.load_exponent
    return Gate(
        row.id,
        KINDS[row.type],
        row.inputs,
        row.k or 0,
        1.0 if row.probability is None else row.probability,
        exponent if row.type == LOAD_SHARING else 0.0,
        row.added,
    )


def _rules(rows: Sequence[RuleRow]) -> tuple[Rule, ...]:
    return tuple(
        Rule(part, row.condition, row.state == FAILED, row.factor)
        for row in rows
        for part in row.parts
    )
