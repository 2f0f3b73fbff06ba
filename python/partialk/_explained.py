"""A graph's three answers side by side: the table, and its words."""

from typing import Any

import numpy as np
import pandas as pd

from ._drawing import short
from ._engine import CONSTANTS
from ._results import names_at


def explained_table(rows: dict[str, Any], types: list[str], covariates: list[str]) -> pd.DataFrame:
    via = np.where(
        rows["via_type"] >= 0,
        names_at(types, rows["via_type"]),
        names_at(covariates, rows["via_covariate"]),
    )
    via[rows["via_trend"]] = "trend"
    table = pd.DataFrame(
        rows | {end: names_at(types, rows[end]) for end in "ij"} | {"via_type": via}
    )
    return table.drop(columns=["via_covariate", "via_trend"]).rename(columns={"via_type": "via"})


def ranked(rows: pd.DataFrame, direct: pd.DataFrame, ordinary: pd.DataFrame) -> pd.DataFrame:
    """With each pair's `kind`. Within each kind, the clearest attractions come first."""
    z = [rows[["i", "j"]].merge(table, how="left")["deviation"] for table in (direct, ordinary)]
    deviation = np.where(rows["edge"], *z)
    kind = np.where(rows["edge"], 0, 1 + rows["via"].isna())
    return rows.assign(kind=kind).iloc[np.lexsort((-abs(deviation), deviation < 0, kind))]


def clearest_of_kinds(rows: pd.DataFrame, most: list[int], all_up_to: int) -> pd.DataFrame:
    kept = rows.groupby("kind").cumcount() < np.array(most)[rows["kind"]]
    return rows if len(rows) <= all_up_to else rows[kept]


def in_words(rows: pd.DataFrame) -> list[str]:
    """For the clearest ranked rows. `via` may only mark a zone, so it is never called the cause."""
    heading = ["Why the clearest pairs lie as they do (all are in .explained):"][: len(rows)]
    return heading + [
        _sentences(row) for _, row in clearest_of_kinds(rows, [2, 3, 1], 6).iterrows()
    ]


def _sentences(row: "pd.Series[Any]") -> str:
    is_clear, has_via = row["ordinary_lower"] * row["ordinary_upper"] > 0, pd.notna(row["via"])
    words = f"- Within {short(row['r'])}, {row['i']} and {row['j']} have "
    words += f"{_effect(row['ordinary'])} by chance"
    words += "." if is_clear else ", but that is uncertain."
    if is_clear or has_via:
        explained = 1 - row["partial"] / row["ordinary"]
        alone = (
            f"and {row['via']} alone {_share(row['via_share'])}"
            if has_via
            else "but none of them clearly does"
        )
        if explained < CONSTANTS["least_explained"]:
            words += " The other types explain little or none of that."
        else:
            words += f" The others explain {_share(explained)} of that, {alone}."
    if row["edge"]:
        return f"{words} Within their own patches they have {_effect(row['direct'])} predicted."
    return f"{words} They have no direct edge."


def _share(share: float) -> str:
    return f"{share:.0%}" if share < 0.995 else "all"


def _effect(effect: float) -> str:
    if effect >= 1:
        return f"{short(1 + effect)} times as many close pairs as"
    return f"{short(100 * abs(effect))}% {'more' if effect > 0 else 'fewer'} close pairs than"
