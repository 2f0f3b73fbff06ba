"""Finding a table's columns, and cleaning their values."""

from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, places_of, text_of
from ._errors import InputError, caution

_MISSING = {"", "NA", "N/A", "n/a", "#N/A", "NULL", "NaN", "nan", "<NA>"}


def column(table: pd.DataFrame, name: Any, argument: str) -> "pd.Series[Any]":
    if not isinstance(name, str | int):
        raise InputError(f"{argument} must name a column. It is a {type(name).__name__}.")
    (place,) = places_of(name, list(table.columns), argument)
    if list(table.columns).count(table.columns[place]) > 1:
        raise InputError(f"There are several columns {name!r}. Rename them.")
    return table.iloc[:, place]


def is_quantity(values: "pd.Series[Any]") -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def numbers(values: "pd.Series[Any]") -> Array:
    """In double precision, with NaN where one is missing. Categories count by their values."""
    if not pd.api.types.is_numeric_dtype(values):
        try:
            values = pd.to_numeric(values.astype(object))
        except (TypeError, ValueError) as error:
            raise InputError(f"{values.name!r} must hold numbers: {error}.") from None
    return np.ascontiguousarray(values.to_numpy(dtype=float, na_value=np.nan))


def plain_values(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers or truths where the text or categories spell those, and otherwise plain values."""
    if pd.api.types.is_numeric_dtype(values):
        return values
    plain = values.astype(object)
    truths = plain.map(lambda value: {"true": True, "false": False}.get(str(value).lower()))
    if truths.count() == plain.count():
        return truths.infer_objects()
    numeric = pd.to_numeric(plain, errors="coerce")
    return numeric if numeric.count() == plain.count() else plain


def labels(values: "pd.Series[Any]") -> "pd.Categorical[Any]":
    """With the labels that occur, as text, in their categories' order or else sorted."""
    if isinstance(values.dtype, pd.ArrowDtype) and values.dtype.kind not in "iub":
        # pandas cannot make categories of Arrow's own. Whole numbers stay, to keep their digits.
        values = values.array.__arrow_array__().to_pandas().rename(values.name)
    if values.dtype == object and isinstance(next(iter(values.head(1000).dropna()), None), dict):
        # QuPath's classification is a record, with the label as its name.
        values = values.map(lambda one: one.get("name", one) if isinstance(one, dict) else one)
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    try:
        coded = pd.Categorical(values)
    except (TypeError, NotImplementedError):
        raise InputError(f"{values.name!r} must hold one plain label in each row.") from None
    known = coded.categories
    used = np.bincount(coded.codes.astype(np.int64) + 1, minlength=len(known) + 1)[1:] > 0
    if known.dtype.kind == "f":
        _check_codes(known.to_numpy()[used], str(values.name))
    # A category "NA" was made on purpose.
    missing = _MISSING - {"NA"} if is_categorical else _MISSING
    texts = [text_of(label) if is_used else "" for label, is_used in zip(known, used, strict=True)]
    names = pd.Index([text for text in dict.fromkeys(texts) if text not in missing], dtype=object)
    codes = np.append(names.get_indexer(pd.Index(texts, dtype=object)), -1)[coded.codes]
    return pd.Categorical.from_codes(codes, names)


def _check_codes(codes: Array, name: str) -> None:
    if (codes != np.round(codes)).any() or np.isinf(codes).any():
        raise InputError(
            f"{name!r} is continuous, so it holds no labels. Group it with pandas.cut."
        )
    if (np.abs(codes) >= 2.0 ** (np.finfo(codes.dtype).nmant + 1)).any():
        caution(
            f"{name!r} has too many digits for a float, so different identifiers may have merged. "
            "Read it as text, or as Int64."
        )


def crossed(columns: "list[pd.Categorical[Any]]", separator: str) -> "pd.Categorical[Any]":
    """A label for each combination that occurs, with the first column varying fastest."""
    joined = columns[0]
    for other in columns[1:]:
        width = len(joined.categories)
        keys = joined.codes.astype(np.int64) + width * other.codes.astype(np.int64)
        known = (joined.codes >= 0) & (other.codes >= 0)
        codes = np.full(len(keys), -1)
        present, codes[known] = np.unique(keys[known], return_inverse=True)
        ends = zip(
            joined.categories[present % width], other.categories[present // width], strict=True
        )
        names = pd.Index([f"{first}{separator}{second}" for first, second in ends], dtype=object)
        if not names.is_unique:
            names = names + [f" ({number})" for number in range(len(names))]
        joined = pd.Categorical.from_codes(codes, names)
    return joined
