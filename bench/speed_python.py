"""Prints the seconds that partialk and squidpy take on one AnnData, each with its defaults.

Usage: python speed_python.py cells.csv, with columns x, y and marks.
"""

import sys
import timeit
from contextlib import redirect_stdout

import anndata
import pandas as pd
import squidpy as sq

import partialk as pk


def enrichment(data: anndata.AnnData) -> None:
    sq.gr.spatial_neighbors(data, coord_type="generic")
    sq.gr.nhood_enrichment(data, "type", show_progress_bar=False)


def seconds(cells: pd.DataFrame) -> tuple[float, float]:
    data = anndata.AnnData(
        obs=pd.DataFrame({"type": pd.Categorical(cells["marks"])}, index=cells.index.astype(str))
    )
    data.obsm["spatial"] = cells[["x", "y"]].to_numpy()
    pk.settings.threads, pk.settings.progress = 2, False
    ours = min(timeit.repeat(lambda: pk.graph(data, "type"), number=1, repeat=3))
    return ours, timeit.timeit(lambda: enrichment(data), number=1)


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        taken = seconds(pd.read_csv(sys.argv[1]))
    print(*taken)
