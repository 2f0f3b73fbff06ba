"""Survival against each pair's association, by Cox's model as lifelines fits it."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array
from ._design import Design
from ._engine import ask_study, progress_bar
from ._errors import need


def compare_survival(design: Design, counts: list[dict[str, Any]], level: dict[str, Any]) -> Any:
    """The rows of the tests. The core gives each subject's score, and judges the fits."""
    outcome, terms, subjects = design.outcome, design.model["columns"], design.model["subjects"]
    assert outcome is not None
    firsts = np.unique(subjects, return_index=True)[1]
    outcome, terms = outcome[firsts], terms[firsts]
    chosen = ask_study(
        "SurvivalScores",
        counts=counts,
        subjects=subjects,
        terms=terms,
        events=outcome[:, 1],
        residuals=_residuals(outcome, terms[:, 1:]),
    )
    likelihoods: dict[bytes, float] = {}
    fits = []
    with progress_bar("Fitting", len(chosen["testable"])) as bar:
        for at, is_testable in enumerate(chosen["testable"]):
            present = ~np.isnan(chosen["scores"][:, at]) & is_testable
            own, others = outcome[present], terms[present, 1:]
            if present.tobytes() not in likelihoods:
                likelihoods[present.tobytes()] = _likelihood(_fitted(own, others))
            scores = [chosen[which][present, at] for which in ("scores", "ordinary")]
            fits.append(_pair_fit(own, scores, others, likelihoods[present.tobytes()]))
            bar.update()
    return ask_study("SurvivalTable", chosen=chosen, fits=fits, level=level)


def _table(outcome: Array, columns: Array) -> pd.DataFrame:
    """A column that is constant among these subjects adjusts for nothing, and is left out."""
    table = pd.DataFrame(columns).add_prefix("x")
    return table.loc[:, table.nunique() > 1].assign(time=outcome[:, 0], event=outcome[:, 1])


def _fitted(outcome: Array, columns: Array, robust: bool = False) -> Any:
    """It is `None` if the fit fails."""
    lifelines = need("lifelines", "to compare survival")
    if len(outcome) == 0:
        return None
    # An adjusting term's coefficient may be infinite, as for a level with no event.
    # That is harmless.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            fitter = lifelines.CoxPHFitter()
            return fitter.fit(_table(outcome, columns), "time", "event", robust=robust)
        except (lifelines.exceptions.ConvergenceError, np.linalg.LinAlgError):
            return None


def _likelihood(model: Any) -> float:
    return np.nan if model is None else float(model.log_likelihood_)


def _residuals(outcome: Array, columns: Array) -> Array:
    """Each subject's events, less those that its hazard predicts."""
    model = _fitted(outcome, columns)
    if model is None:
        return np.zeros(len(outcome))
    found = model.compute_residuals(_table(outcome, columns), "martingale")
    return np.asarray(found["martingale"].sort_index(), float)


def _pair_fit(outcome: Array, scores: list[Array], others: Array, without: float) -> dict[str, Any]:
    """What the core needs of the fits to a pair's adjusted and ordinary `scores`."""
    adjusted = _fitted(outcome, np.column_stack([scores[0], others]), robust=True)
    if adjusted is None or "x0" not in adjusted.params_:
        return dict.fromkeys(["estimate", "se", "robust", "gain", "ordinary"], np.nan)
    ordinary = _fitted(outcome, np.column_stack([scores[1], others]))
    return {
        "estimate": adjusted.params_["x0"],
        "se": np.sqrt(adjusted.variance_matrix_.loc["x0", "x0"]),
        "robust": adjusted.standard_errors_["x0"],
        "gain": 2 * (_likelihood(adjusted) - without),
        "ordinary": np.nan if ordinary is None else ordinary.params_.get("x0", np.nan),
    }
