"""Sums up an experiment that has no paper's tables to judge: its proofs, and who did best."""

from smrun.core.errors import listed
from smrun.report.results import Results
from smrun.runner.wording import counted

_MAX_SOLVERS = 6


def standings(results: Results) -> str:
    """How often each solver reaches the published value, or else the best that any run found."""
    runs = results.runs
    has_published = results.config.sections.experiment.best_known is not None
    proven = runs["status"].isin(["optimal", "infeasible"]).groupby(runs["_instance"]).any()
    if has_published:
        runs = runs[runs["details.published"].notna()]
        reaches = runs["objective"].astype(float) <= runs["details.published"]
    else:
        reaches = runs["_cost"] == runs.groupby("_content")["_cost"].transform("min")
    if proven.empty:
        return ""
    proofs = f"{proven.sum()} of {counted(len(proven), 'instance')}"
    or_none = ", or that no schedule exists," if (runs["status"] == "infeasible").any() else ""
    sentences = [f"The optimum{or_none} is proven for {proofs}."]
    if runs.empty:
        return f"{sentences[0]} The file of best known values names none of the instances."
    groups = reaches.fillna(False).groupby(runs["solver"], observed=True, sort=False)
    by_solver = groups.agg(["sum", "size"])
    if has_published or len(by_solver) > 1:
        ranked = sorted(by_solver.itertuples(name=None), key=lambda row: -row[1] / row[2])
        shares = [f"{name} in {hits} of {counted(size, 'run')}" for name, hits, size in ranked]
        shown = listed(shares[:_MAX_SOLVERS])
        rest = ", and no more often by the others" if len(shares) > _MAX_SOLVERS else ""
        target = "published value" if has_published else "best cost found"
        sentences.append(f"The {target} is reached by {shown}{rest}.")
    return " ".join(sentences)
