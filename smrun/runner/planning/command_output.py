"""Turns what an external program printed into a solver's outcome."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from smrun.core.checker import check
from smrun.core.errors import InputError, SolverError
from smrun.core.instance import Instance
from smrun.core.result import Status
from smrun.core.solver import Outcome
from smrun.core.units import scaled
from smrun.formats.io.json_text import loads
from smrun.formats.solutions import read_claims
from smrun.formats.solutions.audit import audit

_WITHOUT_SCHEDULE = (Status.INFEASIBLE, Status.UNKNOWN)


def read_outcome(instance: Instance, output_file: Path) -> Outcome:
    """Read a schedule as `smrun check` would, or a statement that the program has none.

    Raises:
        SolverError: If the output cannot be read, or its schedule or cost is wrong.
    """
    statement = _statement(instance, output_file.read_bytes())
    has_jobs = statement.get("schedule") or statement.get("sequence")
    if statement.get("status") in _WITHOUT_SCHEDULE and not has_jobs:
        return _outcome_without_schedule(instance, statement)
    try:
        finding = audit(instance, read_claims(output_file, instance)[0])
    except InputError as error:
        raise SolverError(f"cannot read the program's output: {error.cause}") from None
    if finding.faults:
        raise SolverError(f"the program's answer is wrong: {finding.faults[0]}")
    if finding.instance.scale != instance.scale:
        raise SolverError("the program's times have more decimals than the instance's")
    if statement.get("status") == Status.OPTIMAL and finding.schedule is not None:
        verdict = check(instance, finding.schedule)
        return Outcome(finding.schedule, None, verdict.cost, later_bounds=verdict.later_costs)
    bound = scaled(finding.claim.lower_bound, instance.cost_places, instance.cost_parts)
    return Outcome(finding.schedule, None, bound)


def _statement(instance: Instance, output: bytes) -> dict[str, Any]:
    """The JSON object in which the program states a status, or else an empty one.

    The bare word `infeasible` or `unknown` counts as such an object.
    """
    # Most outputs state none, and may be too long to parse twice.
    if not any(word.encode() in output.lower() for word in (*_WITHOUT_SCHEDULE, Status.OPTIMAL)):
        return {}
    text = output.decode(errors="replace").strip()
    if text.lower() in _WITHOUT_SCHEDULE:
        is_the_only_job = instance.n == 1 and text == instance.job_name(0)
        return {} if is_the_only_job else {"status": text.lower()}
    try:
        value = loads(text)
    except InputError:
        return {}
    if isinstance(value, list) and len(value) == 1:  # as `smrun solve --format json` prints it
        (value,) = value
    return {**value, "status": str(value.get("status")).lower()} if isinstance(value, dict) else {}


def _outcome_without_schedule(instance: Instance, statement: dict[str, Any]) -> Outcome:
    infeasible = statement["status"] == Status.INFEASIBLE
    bound = statement.get("lower_bound")
    if not (bound is None or type(bound) is int or _is_finite_decimal(bound)):
        raise SolverError("cannot read the program's output: lower_bound must be a number")
    default = "reported that no schedule exists" if infeasible else "found no schedule"
    return Outcome(
        lower_bound=scaled(bound, instance.cost_places, instance.cost_parts),
        infeasible=infeasible,
        details={"reason": str(statement.get("reason") or f"the program {default}")},
    )


def _is_finite_decimal(value: object) -> bool:
    return isinstance(value, Decimal) and value.is_finite()
