"""Our results beside the published ones."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from ..trials.experiment import Results
from . import cases, clustering
from .cases import Case

PAPER_TRIALS = 100
AGREEMENT = 0.01  # least p-value of Fisher's exact test
COLUMNS = ["table", "case", "statistic", "published", "ours", "trials", "verdict", "low", "high", "p_value", "note"]


def replications(trials: int) -> list[np.ndarray]:
    """Divide the trials into runs of about the paper's length."""
    return np.array_split(np.arange(trials), max(1, trials // PAPER_TRIALS))


def rate_p_value(published: float, recovered: np.ndarray) -> float:
    theirs, ours = round(published * PAPER_TRIALS), int(recovered.sum())
    return float(fisher_exact([[theirs, PAPER_TRIALS - theirs], [ours, len(recovered) - ours]]).pvalue)


def compare(results: Mapping[Case, Results]) -> pd.DataFrame:
    """One row for each published figure of these cases.

    A rate or mean of ours is over all trials; any other figure is the median of the replications. `low` and `high`
    are the range of the replications.
    """
    rows = [row for case, found in results.items() for row in _case_rows(case, found)]
    if all(case in results for case in cases.table(5)):
        rows += [_best_multiplicity_row(pole, results) for pole in cases.BEST_MULTIPLICITY]
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("table", kind="stable", ignore_index=True)


def cluster_row(results: Results, seed: int) -> pd.DataFrame:
    """The typical order in the largest cluster of Figure 4, which belongs to Table 7's pole 0.85."""
    runs = replications(len(results.error))
    orders = [np.median(results.order[run][clustering.cluster(results.x[run], seed=seed) == 0]) for run in runs]
    row = _row(7, "pole 0.85", "order in largest cluster", cases.CLUSTER_ORDER, orders, len(results.error), "Figure 4")
    return pd.DataFrame([row], columns=COLUMNS)


def _case_rows(case: Case, results: Results) -> list[dict[str, object]]:
    trials, recovered = len(results.error), results.recovered(case.threshold)
    failed = int(np.sum(~results.usable))
    note = "; ".join(filter(None, [case.note, f"{failed} solver failures" if failed else ""]))
    errors = np.nan_to_num(results.error, nan=np.inf)  # a trial without a solution is not left out
    statistics = {
        "max": lambda run: errors[run].max(),
        "min": lambda run: errors[run].min(),
        "mean": lambda run: errors[run].mean(),
        "rate": lambda run: recovered[run].mean(),
        "order": lambda run: results.order[run][errors[run].argmin()],
    }
    rows = []
    for name, published in case.published.items():
        values = [statistics[name](run) for run in replications(trials)]
        row = _row(case.table, case.name, name, published, values, trials, note)
        if name in ("rate", "mean"):
            row["ours"] = statistics[name](np.arange(trials))
        if name == "rate":
            p_value = rate_p_value(published, recovered)
            row |= {"p_value": p_value, "verdict": "agrees" if p_value >= AGREEMENT else "disagrees"}
        rows.append(row)
    return rows


def _best_multiplicity_row(pole: float, results: Mapping[Case, Results]) -> dict[str, object]:
    row = [cases.find(5, cases.table_5_name(pole, count)) for count in cases.MULTIPLICITIES]
    recovered = np.array([results[case].recovered(case.threshold) for case in row])
    trials = recovered.shape[1]
    best = [cases.MULTIPLICITIES[recovered[:, run].sum(axis=1).argmax()] for run in replications(trials)]
    found = _row(5, f"pole {pole}", "best multiplicity", cases.BEST_MULTIPLICITY[pole], best, trials, "")
    return found | {"ours": cases.MULTIPLICITIES[recovered.sum(axis=1).argmax()]}


def _row(
    table: int, case: str, statistic: str, published: float, values: Sequence[float], trials: int, note: str
) -> dict[str, object]:
    rounding = 0.0 if isinstance(published, int) else 0.5 * 10.0 ** int(Decimal(repr(published)).as_tuple().exponent)
    inside = min(values) - rounding <= published <= max(values) + rounding
    verdict = "in range" if inside else "out of range"
    ours = np.median(values)
    return dict(
        zip(
            COLUMNS,
            [table, case, statistic, published, ours, trials, verdict, min(values), max(values), np.nan, note],
            strict=True,
        )
    )


def side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """Lay out rows of `compare` as the paper's tables are, with our line under each published one."""
    lines: dict[tuple[str, str], dict[str, str]] = {}
    for row in rows.itertuples():
        name, _, multiplicity = row.case.partition(" x ")  # Table 5 has a column for each multiplicity
        column = f"multiplicity {multiplicity}" if multiplicity and row.statistic == "rate" else row.statistic
        digits = 3 if "order" in column else 2
        detail = row.verdict if row.statistic == "rate" else f"{row.low:.{digits}g} to {row.high:.{digits}g}"
        lines.setdefault((name, "paper"), {"case": name, "source": "paper"})[column] = f"{row.published:.5g}"
        lines.setdefault((name, "ours"), {"case": "", "source": "ours"})[column] = f"{row.ours:.3g} ({detail})"
    table = pd.DataFrame(lines.values()).fillna("")
    return table[sorted(table, key=lambda column: column in ("order", "best multiplicity"))]
