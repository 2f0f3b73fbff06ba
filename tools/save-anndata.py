"""Writes a small AnnData file that the tests read, with whichever anndata is installed.

Usage: python tools/save-anndata.py tests/testthat/fixtures/anndata-NAME.h5ad
NAME is anndata's version, "odd" or "lzf".
"""

import sys

import anndata
import numpy as np
import pandas as pd


def cells() -> anndata.AnnData:
    row = np.arange(1, 61)
    table = pd.DataFrame(
        {
            "kind": pd.Categorical.from_codes(
                np.where(row == 60, -1, row % 3), ["T cell", "B\u00e9", "NK"]
            ),
            "patient": np.where(row <= 30, "3.1", "3.10"),
            "entity": 112824700230100000 + row,
            "quality": row / 2,
            "passed": row % 2 == 0,
        },
        index=["cell" + str(number) for number in row],
    )
    data = anndata.AnnData(np.ones((60, 2), np.float32), obs=table)
    data.obsm["X_pca"] = np.zeros((60, 3))
    data.obsm["spatial"] = np.column_stack([100 * (row * 0.618 % 1), 50 * (row * 0.414 % 1)])
    return data


def odd_cells() -> anndata.AnnData:
    row = np.arange(12)
    table = pd.DataFrame(
        {
            "CD4/CD8": pd.Categorical(["low", "high"] * 6),
            "stage": pd.Categorical.from_codes(row // 6, ["early", "advanced"], ordered=True),
            "notes": pd.Categorical([None] * 12, categories=pd.Index([], dtype=object)),
            "long": np.uint64(18446744073709551600) + row.astype(np.uint64),
        },
        index=["cell" + str(number) for number in row],
    )
    data = anndata.AnnData(obs=table)
    data.obsm["spatial"] = pd.DataFrame({"z": 0, "y": 11 - row, "x": 100 * row}, table.index)
    return data


path = sys.argv[1]
if path.endswith("lzf.h5ad"):
    cells().write(path, compression="lzf")
else:
    (odd_cells() if path.endswith("odd.h5ad") else cells()).write(path)
