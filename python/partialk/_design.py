"""A comparison's formula, read against what is known of each image."""

import keyword
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, text_of
from ._columns import is_quantity, labels
from ._engine import core
from ._errors import InputError, listed, need

_FAULTS = {
    "confounded": "it is confounded with other terms",
    "few": "there are too few subjects",
    "single": "it rests on a single subject",
}


@dataclass
class Design:
    # The `columns`, the `contrasts` of those that are tested, and the `subjects`.
    model: dict[str, Any]
    term: str
    # The `term`, `level` and `reference` of each contrast.
    labels: pd.DataFrame


def read_design(
    formula: str, images: pd.DataFrame, subjects: "pd.Series[Any]", data: pd.DataFrame | None
) -> Design:
    matrix, terms = _model_matrix(formula, _joined(images, subjects, data))
    spec = matrix.model_spec
    if len(terms) == len(spec.terms):
        raise InputError("The formula cannot drop the intercept.")
    if terms:
        contrasts, names = _contrasts(spec, terms[0])
    else:
        contrasts, names = np.ones((1, 1)), [("mean", None, None)]
    model = {
        "columns": matrix.to_numpy(float),
        "contrasts": contrasts,
        "subjects": pd.factorize(subjects)[0].tolist(),
    }
    if not np.isfinite(model["columns"]).all():
        raise InputError("The formula gives infinite values. Correct those, or the formula.")
    term = str(terms[0]) if terms else "mean"
    faults = core("JudgeDesign", design=model)["faults"] if contrasts.size else ["confounded"]
    if all(faults):
        raise InputError(
            f"The effect of {term!r} cannot be estimated: {_FAULTS[faults[0]]}. It must vary, each "
            "group needs two subjects, and there must be more subjects than terms."
        )
    return Design(model, term, pd.DataFrame(names, columns=["term", "level", "reference"]))


def _joined(images: pd.DataFrame, subjects: "pd.Series[Any]", data: Any) -> pd.DataFrame:
    table = images.copy()
    if data is not None:
        if not isinstance(data, pd.DataFrame) or not data.index.is_unique:
            raise InputError("data must be a pandas frame with one row for each image or subject.")
        data = data.rename(index=text_of)
        table[list(data.columns)] = data.loc[_keys(images, subjects, data)].set_axis(images.index)
    for name, values in table.items():
        # A column that holds no labels is a fault only if the formula names it.
        with suppress(InputError):
            values = values.infer_objects()
            table[name] = values if is_quantity(values) else labels(values)
    return table


def _keys(images: pd.DataFrame, subjects: "pd.Series[Any]", data: pd.DataFrame) -> list[str]:
    """Each image's row in `data`: by the column that its index is named after, or as it fits."""
    choices = [list(images.index), list(subjects)]
    if data.index.name in images:
        choices = [[text_of(value) for value in images[data.index.name]]]
    fitting = [keys for keys in choices if set(keys) <= set(data.index)]
    if not fitting:
        raise InputError(
            f"data has no row for {listed(sorted(set(choices[-1]) - set(data.index)))}. "
            "Index it by image or by subject, with set_index."
        )
    if fitting[0] != fitting[-1]:
        raise InputError(
            "The index of data could be of images or of subjects. Name it after the column that it "
            "matches, with rename_axis."
        )
    return fitting[0]


def _model_matrix(formula: str, table: pd.DataFrame) -> tuple[Any, list[Any]]:
    """With the terms as they were written, but for the intercept."""
    formulaic = need("formulaic", "to read a formula")
    if not isinstance(formula, str) or formula.rpartition("~")[0].strip() or "|" in formula:
        raise InputError(
            "formula must be text such as '~ group + age', with no left side or random effects. "
            "For survival, give the study's subject_scores() to lifelines."
        )
    # A formula is Python code, in which a column such as class could not be named.
    for name in filter(keyword.iskeyword, map(str, table.columns)):
        renamed = {name: f"{name}_", f"`{name}`": f"{name}_"}
        formula = "".join(renamed.get(word, word) for word in re.split(r"(`[^`]*`|\w+)", formula))
        table = table.rename(columns={name: f"{name}_"})
    try:
        # Interactions are coded as if they came last, wherever they are written.
        matrix = formulaic.Formula(formula).get_model_matrix(table, na_action="raise")
        written = formulaic.Formula(formula, _ordering="none")
        return matrix, [term for term in written if str(term) != "1"]
    except Exception as error:
        # A formula can hold any code, and so fail in any way.
        raise InputError(
            f"The formula cannot be read: {str(error).splitlines()[0]} The images have the columns "
            f"{listed(table.columns, 30)}. Give others as data, with none missing. Put a name with "
            "spaces between backticks."
        ) from None


def _contrasts(spec: Any, term: Any) -> tuple[Array, list[tuple[str, Any, Any]]]:
    """A factor has one for each two levels, and any other term one for each of its columns."""
    places = list(spec.term_indices[term])
    own = np.eye(len(spec.column_names))[:, places]
    coded = spec.factor_contrasts.get(term.factors[0]) if len(term.factors) == 1 else None
    if coded is None or not places:
        return own, [(spec.column_names[at], None, None) for at in places]
    coding = coded.get_coding_matrix()
    levels, rows = [str(name) for name in coding.index], own @ coding.to_numpy(float).T
    pairs = list(combinations(range(len(levels)), 2))
    contrasts = np.column_stack([rows[:, b] - rows[:, a] for a, b in pairs])
    return contrasts, [
        (f"{term}: {levels[b]} vs {levels[a]}", levels[b], levels[a]) for a, b in pairs
    ]
