"""Of groups that each have a gain, choose those that share no unit and gain the most."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from standoff.agreement.arrays import Array, TooLarge
from standoff.agreement.candidates import NOBODY

MOST_COLUMNS = 400_000  # in one call of the solver
MOST_SECONDS = 120
_BATCH = 4_000  # small parts share a call, up to about this many groups
_TOLERANCE = 1e-7


def best_packing(members: Array, gain: Array) -> Array:
    """Whether each group is chosen."""
    chosen = np.zeros(len(gain), bool)
    if not len(gain):
        return chosen
    holds = _incidence(members)
    part = _parts(holds)
    # No choice gains more than the sum of each unit's best share. In a part where each unit's
    # favourite group is the favourite of all its members, the favourites reach that sum.
    sizes = np.diff(holds.indptr)
    votes = np.bincount(_favourites(holds, gain / sizes), minlength=len(gain))
    is_open = np.isin(part, part[(votes > 0) & (votes < sizes)])
    chosen[~is_open & (votes > 0)] = True
    if not is_open.any():
        return chosen

    # The other parts go to the solver, in batches.
    batch = (np.cumsum(np.bincount(part, is_open)) // _BATCH)[part]
    rest = np.flatnonzero(is_open)
    rest = rest[np.argsort(batch[rest], kind="stable")]
    for rows in np.split(rest, np.flatnonzero(np.diff(batch[rest])) + 1):
        chosen[rows] = _solve_parts(_incidence(members[rows]), gain[rows], part[rows])
    return chosen


def _incidence(members: Array) -> csr_array:
    """A row for each group, and a column for each unit that is in one."""
    is_real = members != NOBODY
    units = members[is_real]
    units -= units.min()
    number = np.cumsum(np.bincount(units) > 0, dtype=np.int32) - 1
    starts = np.append(0, np.cumsum(is_real.sum(axis=1))).astype(np.int32)
    return csr_array((np.ones(len(units), np.int8), number[units], starts))


def _parts(holds: csr_array) -> Array:
    """A number for each group, such that groups with different numbers share no unit."""
    # In a graph of units, each group joins its first member to all the others.
    first = holds.indices[holds.indptr[:-1]]
    _, size = holds.shape
    edges = np.repeat(first, np.diff(holds.indptr)), holds.indices
    graph = csr_array((np.ones(holds.nnz, bool), edges), shape=(size, size))
    _, component = connected_components(graph, directed=False)
    part: Array = component[first]
    return part


def _favourites(holds: csr_array, score: Array) -> Array:
    """For each unit, its group with the highest score."""
    order = np.argsort(-score, kind="stable")
    rank = np.empty(len(score), np.int32)
    rank[order] = np.arange(len(score))
    best = np.full(holds.shape[1], len(score), np.int32)
    np.minimum.at(best, holds.indices, np.repeat(rank, np.diff(holds.indptr)))
    return order[best]


def _solve_parts(holds: csr_array, gain: Array, part: Array) -> Array:
    """The linear relaxation is mostly whole. Where it is not, it narrows the integer program."""
    share, loss = _solve_relaxation(holds, gain)
    chosen: Array = share > 1 - _TOLERANCE
    is_split = (share > _TOLERANCE) & ~chosen
    if not is_split.any():
        return chosen
    # Keep the groups that were taken whole, and fill the gaps between them as well as can be.
    taken_units = holds @ (holds.T @ chosen.astype(float))
    is_free = (taken_units == 0) & np.isin(part, part[is_split])
    rounded = chosen.copy()
    rounded[is_free] = _solve_integer_program(holds[is_free], gain[is_free])
    # By duality, a choice falls short of the relaxation by at least the loss of any group in it.
    # So one with a loss beyond the shortfall of `rounded` is in no best choice.
    shortfall = np.bincount(part, gain * (share - rounded))[part]
    near = np.flatnonzero(loss <= shortfall + 10 * _TOLERANCE)
    piece = _parts(holds[near])
    for number in np.unique(piece[is_split[near]]):
        rows = near[piece == number]
        chosen[rows] = _solve_integer_program(holds[rows], gain[rows])
    return chosen


def _solve_relaxation(holds: csr_array, gain: Array) -> tuple[Array, Array]:
    """How much of each group the relaxation takes, and each group's loss (its reduced cost)."""
    if len(gain) > MOST_COLUMNS:
        raise TooLarge(f"over {MOST_COLUMNS:,} ways to group units depend on each other")
    options = {"presolve": False, "time_limit": MOST_SECONDS}
    result = linprog(-gain, holds.T, np.ones(holds.shape[1]), method="highs-ds", options=options)
    _check_success(result.success)
    return result.x, -gain - holds @ result.ineqlin.marginals


def _solve_integer_program(holds: csr_array, gain: Array) -> Array:
    result = milp(
        -gain,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(holds.T.tocsr()[np.unique(holds.indices)], ub=1),
        options={"mip_rel_gap": 0, "time_limit": MOST_SECONDS},
    )
    _check_success(result.success)
    chosen: Array = result.x > 0.5
    return chosen


def _check_success(success: bool) -> None:
    if not success:
        raise TooLarge(f"the solver had no proof after {MOST_SECONDS} seconds")
