"""The whole PuLP model of one contract as a file that any solver can read."""

import os
from pathlib import Path

from dtdp_xl.errors import DtdpError
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Method
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.common.highs import PulpError


def export_model(
    problem: Problem,
    path: str | os.PathLike[str],
    contract: Contract | str = Contract.DTDP,
    *,
    method: Method | str = Method.MODEL_3,
) -> None:
    """Write Model III, or Model II, in the format that `path` ends in: `.lp` or `.mps`. It maximises profit."""
    contract, suffix = Contract(contract), Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise DtdpError(f"The model file {path} must end in .lp or .mps.")
    workload = workload_for(problem, contract)
    model = backend_for(Method(method), workload).model(workload)
    if model is None:
        raise DtdpError(f"No order both fits and makes money under {contract.name}, so there is no model to write.")
    try:
        if suffix == ".lp":
            model.writeLP(os.fspath(path))
        else:
            model.writeMPS(os.fspath(path), with_objsense=True)
    except (OSError, PulpError) as error:
        raise DtdpError(f"The model could not be written to {path}: {error}") from error
