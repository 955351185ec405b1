"""Events under negations, whose repair can bring a top event about as well as their failure."""

from __future__ import annotations

from declarisk_fault_tree.engine import Gate, Logic

MOST_TWO_SIDED = 30
"""Each event that acts both plainly and negated needs a diagram of its own."""
CRITICAL = "critical, for failure"


def signs(logic: Logic, top: str) -> dict[str, set[bool]]:
    """For all under the top: whether it is reached plainly (True), negated, or both."""
    found = {top: {True}}
    for name in reversed(logic.gates_under(top)):
        gate, own = logic.gates[name], found[name]
        passed = {True, False} if gate.kind == "xor" else own
        passed = {not sign for sign in own} if gate.kind == "not" else passed
        for source in gate.inputs:
            found.setdefault(source, set()).update(passed)
    return found


def critical_logic(logic: Logic, top: str, event: str) -> Logic:
    """With the gate `CRITICAL`: the top holds if the event occurs, and does not if it does not.

    Birnbaum's measure is the probability of that, less the probability of the reverse.
    """
    gates = dict(logic.gates)
    tops = []
    for state in ("true", "false"):
        copies = {event: f"{event}, {state}"}
        gates[copies[event]] = Gate(state)
        for name in logic.gates_under(top):
            gate = logic.gates[name]
            if not copies.keys().isdisjoint(gate.inputs):
                copies[name] = f"{name}, {state}"
                gates[copies[name]] = Gate(
                    gate.kind, [copies.get(i, i) for i in gate.inputs], gate.k
                )
        tops.append(copies[top])
    gates["critical, not without"] = Gate("not", tops[1:])
    gates[CRITICAL] = Gate("and", (tops[0], "critical, not without"))
    return Logic(logic.events, gates)
