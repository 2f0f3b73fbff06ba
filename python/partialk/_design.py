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
from ._columns import is_quantity, labels, plain_values
from ._engine import ask_study
from ._errors import InputError, caution, listed, need

_WORD = r"(`[^`]*`|\w+)"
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
    # By image, the values of the tested term.
    variable: pd.DataFrame | None = None
    # By image, a time of survival and whether it ended in the event.
    outcome: Array | None = None


def read_design(
    formula: str,
    images: pd.DataFrame,
    subjects: "pd.Series[Any]",
    data: pd.DataFrame | None,
    naming: list[Any] | None,
) -> Design:
    """If no subjects were given, `naming` lists the columns that name the images."""
    if not isinstance(formula, str) or "|" in formula:
        raise InputError(
            "formula must be text such as '~ group + age'. It has no random effects: give the "
            "study a subject_key."
        )
    table = _joined(images, subjects, data)
    left, _, right = formula.rpartition("~")
    matrix, terms = _model_matrix(right, table)
    if len(terms) == len(matrix.model_spec.terms):
        raise InputError("The formula cannot drop the intercept.")
    model = {"columns": matrix.to_numpy(float), "subjects": pd.factorize(subjects)[0]}
    if not np.isfinite(model["columns"]).all():
        raise InputError("The formula gives infinite values. Correct those, or the formula.")
    if left.strip():
        design = _survival_design(left.strip(), table, model, list(matrix.columns))
    else:
        design = _linear_design(matrix, terms, model, table)
    if naming is not None and design.variable is not None:
        _remark_on_subjects(table.loc[:, ~_is_named(table, formula)], naming, design.variable)
    return design


def _labels(names: list[tuple[str, Any, Any]]) -> pd.DataFrame:
    return pd.DataFrame(names, columns=["term", "level", "reference"])


def _linear_design(
    matrix: Any, terms: list[Any], model: dict[str, Any], table: pd.DataFrame
) -> Design:
    spec, variable = matrix.model_spec, None
    contrasts, names = np.ones((1, 1)), [("mean", None, None)]
    if terms:
        contrasts, names = _contrasts(spec, terms[0])
        is_column = str(terms[0]) in table
        own = matrix.iloc[:, spec.term_indices[terms[0]]]
        variable = table[[str(terms[0])]] if is_column else pd.DataFrame(own)
    model = model | {"contrasts": contrasts}
    term = str(terms[0]) if terms else "mean"
    faults = ask_study("JudgeDesign", design=model)["faults"] if contrasts.size else ["confounded"]
    if all(faults):
        raise InputError(
            f"The effect of {term!r} cannot be estimated: {_FAULTS[faults[0]]}. It must vary, each "
            "group needs two subjects, and there must be more subjects than terms."
        )
    crossed = [other for other in terms if set(terms[0].factors) < set(other.factors)]
    if crossed:
        caution(
            f"This tests {term!r} at the first level, or at 0, of what it interacts with. "
            f"To test the interaction, put {crossed[0]} first."
        )
    return Design(model, term, _labels(names), variable)


def _survival_design(
    left: str, table: pd.DataFrame, model: dict[str, Any], names: list[str]
) -> Design:
    outcome = _read_outcome(left, table)
    verdict = ask_study(
        "JudgeSurvival", outcome=outcome, terms=model["columns"], subjects=model["subjects"]
    )
    if verdict["varying"] is not None:
        name = [left, left, *names][verdict["varying"][0]]
        raise InputError(f"{name!r} differs between the images of a subject, who has one survival.")
    if verdict["confounded"] is not None:
        raise InputError(f"{names[verdict['confounded'][0]]!r} is confounded with the other terms.")
    if verdict["few_events"][0]:
        raise InputError(f"{left!r} has too few events to estimate anything.")
    labels = _labels([("log hazard ratio", None, None)])
    return Design(model, left, labels, pd.DataFrame(outcome), outcome)


def _read_outcome(left: str, table: pd.DataFrame) -> Array:
    parts = re.fullmatch(r"Surv\((.+?),(.+)\)", left)
    if parts is None:
        raise InputError(
            "The left side of formula can only be Surv(time, status). To compare groups, leave it "
            "empty: '~ group'."
        )
    try:
        plain = table.apply(plain_values)
        columns = [pd.Series(plain.eval(part.strip(), engine="python")) for part in parts.groups()]
    except Exception as error:
        # It can hold any code, and so fail in any way.
        raise InputError(
            f"{left} cannot be read: {error}. The images have the columns {listed(table, 30)}."
        ) from None
    time, status = (pd.to_numeric(values, errors="coerce").astype(float) for values in columns)
    if len(time) != len(table) or not np.isfinite(time).all():
        raise InputError(f"The time in {left} must be a number for every image.")
    if len(status) != len(table) or not status.isin([0, 1]).all():
        raise InputError(
            f"The status in {left} must be 0 or 1 for every image. Say which value is the event, "
            "as in Surv(time, status == 'dead')."
        )
    return np.column_stack([time, status])


def _is_named(table: pd.DataFrame, formula: str) -> Array:
    return table.columns.isin([word.strip("`") for word in re.findall(_WORD, formula)])


def _remark_on_subjects(others: pd.DataFrame, naming: list[Any], tested: pd.DataFrame) -> None:
    def codes(table: pd.DataFrame) -> list[Array]:
        return [pd.factorize(values.astype(str))[0] + 1 for _, values in table.items()]

    found = ask_study(
        "NestedColumn",
        columns=codes(others),
        naming=others.columns.isin(naming),
        tested=np.column_stack(codes(tested)).astype(float),
    )
    if found is not None:
        name = others.columns[found[0]]
        caution(
            f"Images that share a {name!r} are counted as independent subjects. If they are not, "
            f"p-values are too small. Give the study subject_key={name!r}."
        )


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
    # A formula is Python code, in which a column such as class could not be named.
    for name in filter(keyword.iskeyword, map(str, table.columns)):
        renamed = {name: f"{name}_", f"`{name}`": f"{name}_"}
        formula = "".join(renamed.get(word, word) for word in re.split(_WORD, formula))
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
