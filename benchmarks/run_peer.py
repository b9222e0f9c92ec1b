"""One peer on one model to maximise, in a process of its own: OR-Tools and highspy carry clashing copies of HiGHS."""

import json
import sys


def by_pulp(peer: str, path: str, seconds: float, gap: float) -> dict[str, float | None]:
    import pulp

    variables, model = pulp.LpProblem.fromMPS(path, sense=pulp.LpMaximize)
    # PuLP 3 brings its own CBC, and PuLP 4 looks for one on the PATH.
    solver = pulp.HiGHS if peer == "HiGHS" else getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)
    model.solve(solver(msg=False, timeLimit=seconds, gapRel=gap, threads=1))
    return {name: variable.value() for name, variable in variables.items()}


def by_cp_sat(path: str, seconds: float, gap: float) -> dict[str, float]:
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    model.import_from_mps_file(path)
    model.helper.set_maximize(True)
    solver.set_time_limit_in_seconds(seconds)
    # It knows only whole numbers, and the books' times are whole in hundredths.
    solver.set_solver_specific_parameters(
        f"num_workers:1 relative_gap_limit:{gap} mip_var_scaling:100 mip_max_bound:1e12"
    )
    if solver.solve(model) not in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE):
        return {}
    variables = map(model.var_from_index, range(model.num_variables))
    return {variable.name: solver.value(variable) for variable in variables}


if __name__ == "__main__":
    peer, path, *limits = sys.argv[1:]
    seconds, gap = map(float, limits)
    print(json.dumps(by_cp_sat(path, seconds, gap) if peer == "CP-SAT" else by_pulp(peer, path, seconds, gap)))
