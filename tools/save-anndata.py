"""Writes the small AnnData file that the tests read, with whichever anndata is installed.

Usage: python tools/save-anndata.py tests/testthat/fixtures/anndata-VERSION.h5ad
"""

import sys

import anndata
import numpy as np
import pandas as pd


def cells() -> anndata.AnnData:
    row = np.arange(1, 61)
    table = pd.DataFrame(
        {
            "kind": pd.Categorical.from_codes(np.where(row == 60, -1, row % 3), ["T cell", "B\u00e9", "NK"]),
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


cells().write(sys.argv[1])
