"""The analysis of variance of the paper's Tables 2 and 3: RPD against the instance, α, T, π and each two of them."""

import logging
import math
import warnings
from collections.abc import Sequence
from itertools import combinations

import pandas
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from railgpu.study.records import Effect, Observation

log = logging.getLogger("railgpu")

MOST_CELLS = 10**8  # of the design matrix, which is dense


def analyse(observations: Sequence[Observation]) -> list[Effect]:
    """Factors with one level are left out; and so are the interactions, if they would leave nothing to the error."""
    table = pandas.DataFrame(observations, columns=["instance", "alpha", "temperature", "cooling", "seed", "rpd"])
    freedom = {name: count for name in table.columns[:4] if (count := table[name].nunique() - 1) > 0}
    pairs = {f"C({a}):C({b})": freedom[a] * freedom[b] for a, b in combinations(freedom, 2)}
    terms = {f"C({name})": count for name, count in freedom.items()}
    if 1 + sum((terms | pairs).values()) < len(table):
        terms |= pairs
    if not terms or len(table) * sum(terms.values()) > MOST_CELLS:
        log.warning(
            "There is no analysis of variance: it needs two levels of something, and at most a few hundred instances."
        )
        return []
    with warnings.catch_warnings(action="ignore"):  # 0/0 where all runs are equal, which becomes an empty F
        rows = anova_lm(ols(f"rpd ~ {' + '.join(terms)}", table).fit(), typ=1)
    effects = [
        Effect(
            _name(term), round(row["df"]), float(row["sum_sq"]), *(_finite(row[c]) for c in ("mean_sq", "F", "PR(>F)"))
        )
        for term, row in rows.iterrows()
    ]
    return [*effects, Effect("total", len(table) - 1, float(rows["sum_sq"].sum()), None, None, None)]


def _name(term: str) -> str:
    return term.replace("C(", "").replace(")", "").replace(":", " x ").replace("Residual", "error")


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
