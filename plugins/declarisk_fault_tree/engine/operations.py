"""Kernels that build decision diagrams.

A node is four integers of `nodes`: its level, its high edge (the variable is true), its low edge,
and the next node in its hash bucket. An edge is twice a node's number, plus one if it negates.
Node 0 is the terminal, so edge 0 is false and edge 1 true. In a family of sets (a zero-suppressed
diagram) edge 0 is no set, edge 1 the empty set alone, and nothing else is negated.

A kernel stops when `state[STEPS]` runs out and later carries on from its stack. A step makes at
most one node, so the caller can see to memory, progress and Ctrl-C between calls.
"""

from .jit import Buffer, Kernel, helper

# Fields of `state`.
COUNT, STEPS, DEPTH, NEXT, LEFT, RIGHT = range(6)
# A stack frame: both operands, both operands of the low branch, the high result, the level.
FRAME = 6
PAUSED = -1
WAITING = -1  # in a frame: the high result is not known yet
WAITING_TWICE = -2  # and a second removal must follow the first
COMBINE = -1  # in a program, in place of a level


@helper
def _hash(a: int, b: int) -> int:
    mixed = a * 1_640_531_513 + b * 1_013_904_223
    return mixed ^ (mixed >> 29)


@helper
def _slot(f: int, g: int) -> int:
    """Nodes made together are met together, so their results are kept close in the cache."""
    return _hash(f >> 5, g >> 5) + 3 * (f & 31) + (g & 31)


@helper
def _node(nodes: Buffer, buckets: Buffer, state: Buffer, level: int, high: int, low: int) -> int:
    """The edge to the one node with these fields, made if it is new."""
    bucket = _hash(high + level, low) & (len(buckets) - 1)
    # The newest node has no parent yet, which saves a search in slow memory.
    node: int = 0 if max(high, low) >> 1 == state[COUNT] - 1 else buckets[bucket]
    while node:
        at = 4 * node
        if nodes[at + 1] == high and nodes[at + 2] == low and nodes[at] == level:
            return 2 * node
        node = nodes[at + 3]
    new: int = state[COUNT]
    state[COUNT] = new + 1
    at = 4 * new
    nodes[at] = level
    nodes[at + 1] = high
    nodes[at + 2] = low
    nodes[at + 3] = buckets[bucket]
    buckets[bucket] = new
    return 2 * new


@helper
def _decision(
    nodes: Buffer, buckets: Buffer, state: Buffer, level: int, high: int, low: int
) -> int:
    """If the variable then `high` else `low`. A stored low edge never negates."""
    if high == low:
        return low
    sign = low & 1
    return _node(nodes, buckets, state, level, high ^ sign, low ^ sign) ^ sign


@helper
def _conjoin(
    nodes: Buffer, buckets: Buffer, cache: Buffer, stack: Buffer, state: Buffer, f: int, g: int
) -> int:
    """f AND g, by Shannon expansion on whichever variable comes first."""
    top = state[DEPTH]
    steps = state[STEPS]
    mask = len(cache) // 3 - 1
    while True:
        if f > g:
            f, g = g, f
        slot = 3 * (_slot(f, g) & mask)
        if f == 0 or f ^ g == 1:
            result = 0
        elif f == 1 or f == g:
            result = g
        elif cache[slot] == f and cache[slot + 1] == g:
            result = cache[slot + 2]
        elif steps <= 0:
            state[DEPTH], state[STEPS], state[LEFT], state[RIGHT] = top, steps, f, g
            return PAUSED
        else:
            steps -= 1
            at_f, at_g = 4 * (f >> 1), 4 * (g >> 1)
            level = min(nodes[at_f], nodes[at_g])
            stack[top] = stack[top + 2] = f
            stack[top + 1] = stack[top + 3] = g
            stack[top + 4] = WAITING
            stack[top + 5] = level
            if nodes[at_f] == level:
                stack[top + 2] = nodes[at_f + 2] ^ (f & 1)
                f = nodes[at_f + 1] ^ (f & 1)
            if nodes[at_g] == level:
                stack[top + 3] = nodes[at_g + 2] ^ (g & 1)
                g = nodes[at_g + 1] ^ (g & 1)
            top += FRAME
            continue

        while top and stack[top - 2] != WAITING:
            top -= FRAME
            result = _decision(nodes, buckets, state, stack[top + 5], stack[top + 4], result)
            slot = 3 * (_slot(stack[top], stack[top + 1]) & mask)
            cache[slot], cache[slot + 1], cache[slot + 2] = stack[top], stack[top + 1], result
        if not top:
            state[DEPTH], state[STEPS] = 0, steps
            return result
        stack[top - 2] = result
        f, g = stack[top - 4], stack[top - 3]


@Kernel
def run_functions(
    nodes: Buffer,
    buckets: Buffer,
    cache: Buffer,
    stack: Buffer,
    state: Buffer,
    levels: Buffer,
    lefts: Buffer,
    rights: Buffer,
    values: Buffer,
) -> None:
    """Run a program over Boolean functions, in which to combine is to take the AND."""
    while state[NEXT] < len(levels) and state[STEPS] > 0:
        line = state[NEXT]
        f = values[lefts[line] >> 1] ^ (lefts[line] & 1)
        g = values[rights[line] >> 1] ^ (rights[line] & 1)
        if levels[line] != COMBINE:
            result = _decision(nodes, buckets, state, levels[line], f, g)
        else:
            if state[DEPTH]:
                f, g = state[LEFT], state[RIGHT]
            result = _conjoin(nodes, buckets, cache, stack, state, f, g)
            if result == PAUSED:
                return
        values[line] = result
        state[NEXT] += 1
        state[STEPS] -= 1


@helper
def _without(
    nodes: Buffer,
    buckets: Buffer,
    cache: Buffer,
    stack: Buffer,
    state: Buffer,
    f: int,
    g: int,
    supersets: bool,
) -> int:
    """The sets of f that are not in g, nor (if `supersets`) contain a set of g.

    Both are families of minimal sets, so one that holds the empty set holds no other.
    """
    top = state[DEPTH]
    steps = state[STEPS]
    mask = len(cache) // 3 - 1
    while True:
        while f > 1 and nodes[4 * (g >> 1)] < nodes[4 * (f >> 1)]:
            g = nodes[4 * (g >> 1) + 2]  # no set of f holds this variable
        slot = 3 * (_slot(f, g) & mask)
        if f == g or (g == 1 and supersets):
            result = 0
        elif f <= 1 or g <= 1:
            result = f
        elif cache[slot] == f and cache[slot + 1] == g:
            result = cache[slot + 2]
        elif steps <= 0:
            state[DEPTH], state[STEPS], state[LEFT], state[RIGHT] = top, steps, f, g
            return PAUSED
        else:
            steps -= 1
            at_f, at_g = 4 * (f >> 1), 4 * (g >> 1)
            stack[top] = f
            stack[top + 1] = stack[top + 3] = g
            stack[top + 2] = nodes[at_f + 2]
            stack[top + 4] = WAITING
            stack[top + 5] = nodes[at_f]
            f = nodes[at_f + 1]
            if nodes[at_g] == nodes[at_f]:
                stack[top + 3] = nodes[at_g + 2]
                g = nodes[at_g + 1]
                if supersets:  # a set with the variable may also contain one without it
                    stack[top + 4] = WAITING_TWICE
            elif not supersets:
                g = 0
            top += FRAME
            continue

        while top and stack[top - 2] >= 0:
            top -= FRAME
            if stack[top + 4]:
                result = _node(nodes, buckets, state, stack[top + 5], stack[top + 4], result)
            slot = 3 * (_slot(stack[top], stack[top + 1]) & mask)
            cache[slot], cache[slot + 1], cache[slot + 2] = stack[top], stack[top + 1], result
        if not top:
            state[DEPTH], state[STEPS] = 0, steps
            return result
        if stack[top - 2] == WAITING_TWICE:
            stack[top - 2] = WAITING
            f, g = result, stack[top - 3]
        else:
            stack[top - 2] = result
            f, g = stack[top - 4], stack[top - 3]


@Kernel
def run_families(
    nodes: Buffer,
    buckets: Buffer,
    cache: Buffer,
    stack: Buffer,
    state: Buffer,
    levels: Buffer,
    lefts: Buffer,
    rights: Buffer,
    values: Buffer,
    supersets: bool,
) -> None:
    """Run a program over families of sets, in which to combine is to remove."""
    while state[NEXT] < len(levels) and state[STEPS] > 0:
        line = state[NEXT]
        f = values[lefts[line] >> 1] ^ (lefts[line] & 1)
        g = values[rights[line] >> 1] ^ (rights[line] & 1)
        if levels[line] != COMBINE:
            result = _node(nodes, buckets, state, levels[line], f, g) if f else g
        else:
            if state[DEPTH]:
                f, g = state[LEFT], state[RIGHT]
            result = _without(nodes, buckets, cache, stack, state, f, g, supersets)
            if result == PAUSED:
                return
        values[line] = result
        state[NEXT] += 1
        state[STEPS] -= 1


@Kernel
def compact(nodes: Buffer, count: int, moved: Buffer) -> int:
    """Keep only what the nodes flagged in `moved` lead to, and leave the new numbers there.

    A node is always younger than its children, so one sweep marks and one sweep moves.
    """
    for node in range(count - 1, 0, -1):
        if moved[node]:
            moved[nodes[4 * node + 1] >> 1] = 1
            moved[nodes[4 * node + 2] >> 1] = 1
    moved[0] = 0
    kept = 1
    for node in range(1, count):
        if moved[node]:
            high, low = nodes[4 * node + 1], nodes[4 * node + 2]
            nodes[4 * kept] = nodes[4 * node]
            nodes[4 * kept + 1] = 2 * moved[high >> 1] + (high & 1)
            nodes[4 * kept + 2] = 2 * moved[low >> 1] + (low & 1)
            moved[node] = kept
            kept += 1
    return kept


@Kernel
def rehash(nodes: Buffer, count: int, buckets: Buffer) -> None:
    for node in range(1, count):
        at = 4 * node
        bucket = _hash(nodes[at + 1] + nodes[at], nodes[at + 2]) & (len(buckets) - 1)
        nodes[at + 3] = buckets[bucket]
        buckets[bucket] = node


@Kernel
def mark_edges(nodes: Buffer, count: int, marked: Buffer) -> None:
    """Flag every edge, with its sign, that the flagged edges lead to."""
    for edge in range(2 * count - 1, 1, -1):
        if marked[edge]:
            marked[nodes[4 * (edge >> 1) + 1] ^ (edge & 1)] = 1
            marked[nodes[4 * (edge >> 1) + 2] ^ (edge & 1)] = 1


@Kernel
def mark_lines(lefts: Buffer, rights: Buffer, marked: Buffer) -> None:
    """Flag every line of a program that the flagged lines need."""
    for line in range(len(marked) - 1, 0, -1):
        if marked[line]:
            marked[lefts[line] >> 1] = 1
            marked[rights[line] >> 1] = 1
