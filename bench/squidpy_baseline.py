"""Prints the seconds that squidpy takes for its neighbourhood enrichment, with its defaults.

Usage: python squidpy_baseline.py cells.csv, with columns x, y and marks.
"""

import sys
import time
from contextlib import redirect_stdout

import anndata
import pandas as pd
import squidpy as sq


def seconds(cells: pd.DataFrame) -> float:
    data = anndata.AnnData(
        obs=pd.DataFrame({"type": pd.Categorical(cells["marks"])}, index=cells.index.astype(str))
    )
    data.obsm["spatial"] = cells[["x", "y"]].to_numpy()
    start = time.perf_counter()
    sq.gr.spatial_neighbors(data, coord_type="generic")
    sq.gr.nhood_enrichment(data, "type", show_progress_bar=False)
    return time.perf_counter() - start


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        taken = seconds(pd.read_csv(sys.argv[1]))
    print(taken)
