"""HiGHS, in this process."""

import math
from typing import Any

import highspy
import numpy as np

from engine.formulations.solver.arrays import Arrays, Request, Vector

Status = highspy.HighsModelStatus
# From about this size the interior-point method beats simplex threefold on the week's relaxation.
ROWS_FOR_INTERIOR_POINT = 2500
LEAN = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")},
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


def run(arrays: Arrays, request: Request) -> tuple[Vector | None, float]:
    """Solve with HiGHS, and return the solution, if any, and a lower bound without the objective's constant."""
    budget, is_mip = request.budget, bool(arrays.is_integer.any())
    highs = highs_model(arrays)
    highs.setOptionValue("mip_rel_gap", request.gap)
    highs.setOptionValue("random_seed", budget.seed % 2**31)
    highs.setOptionValue("time_limit", budget.seconds_left)
    if budget.iterations is not None:
        highs.setOptionValue("mip_max_nodes", min(budget.iterations, 2**31 - 1))
    if len(arrays.row_lowest) > ROWS_FOR_INTERIOR_POINT and not request.lean:
        highs.setOptionValue("mip_lp_solver" if is_mip else "solver", "ipm")
    for name, value in LEAN.items() if request.lean else ():
        highs.setOptionValue(name, value)
    if request.start is not None:
        columns, hints = request.start
        highs.setSolution(len(columns), columns.astype(np.int32), hints)

    def interrupt(event: Any) -> None:
        if budget.spent:
            event.interrupt()

    for callback in (highs.cbMipInterrupt,) if is_mip else (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(interrupt)
    highs.run()
    by_presolve = highs.getModelStatus() == Status.kInfeasible and highs.getInfo().simplex_iteration_count <= 0
    if is_mip and by_presolve and not request.lean:
        # The presolve of HiGHS 1.16 has called a small feasible model infeasible, so its word alone is no proof.
        highs.setOptionValue("presolve", "off")
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return None, -math.inf if budget.spent else math.inf
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if has_values else None
    if not is_mip:
        return values, info.objective_function_value - arrays.constant if status == Status.kOptimal else -math.inf
    ended_well = status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
    bound = info.mip_dual_bound
    return values, bound - arrays.constant if ended_well and math.isfinite(bound) else -math.inf


def start_fault() -> str | None:
    """Run HiGHS with nothing to solve, and return why that failed, or None if it worked."""
    highs = _silent_highs()
    return "it reports an error" if highs.run() == highspy.HighsStatus.kError else None


def _silent_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # Always the same: HiGHS cannot change its number of threads within a process.
    highs.setOptionValue("threads", 1)
    return highs


def highs_model(arrays: Arrays) -> highspy.Highs:
    """Return a silent, single-threaded HiGHS instance that holds the model."""
    highs = _silent_highs()
    matrix, count = arrays.matrix, len(arrays.variables)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, arrays.lowest, arrays.highest)
    # With the constant in, the gap is a share of the true cost.
    highs.changeObjectiveOffset(arrays.constant)
    highs.changeColsCost(count, columns, arrays.costs)
    highs.changeColsIntegrality(count, columns, arrays.is_integer.astype(np.uint8))
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    highs.addRows(len(starts), arrays.row_lowest, arrays.row_highest, matrix.nnz, starts, indices, matrix.data)
    return highs
