"""Markov models of load sharing, standby and repair, and dynamic fault trees, with ageing parts."""

from __future__ import annotations

import declarisk

DECLARISK_API = 1


@declarisk.hookimpl
def declarisk_methods() -> list[declarisk.Method]:
    from declarisk_markov.method import Markov

    return [Markov()]


@declarisk.hookimpl
def declarisk_readers() -> list[declarisk.Reader]:
    from declarisk_markov.galileo import read_trees

    return [declarisk.Reader("Galileo dynamic fault trees", (".dft",), read_trees)]
