"""Prints the seconds that partialk, sm-rust and squidpy take on one AnnData, with their defaults.

The first two take turns, and each has the best of its five. Squidpy is far slower, and has one.
Usage: python speed_python.py cells.csv, with columns x, y and marks.
"""

import sys
import timeit
from contextlib import redirect_stdout

import anndata
import pandas as pd
import sm_rust.gr
import squidpy as sq

import partialk as pk


def by_sm_rust(data: anndata.AnnData) -> None:
    sm_rust.gr.spatial_neighbors(data, coord_type="generic")
    sm_rust.gr.nhood_enrichment(data, "type")


def by_squidpy(data: anndata.AnnData) -> None:
    sq.gr.spatial_neighbors(data, coord_type="generic")
    sq.gr.nhood_enrichment(data, "type", show_progress_bar=False)


def seconds(cells: pd.DataFrame) -> list[float]:
    data = anndata.AnnData(
        obs=pd.DataFrame({"type": pd.Categorical(cells["marks"])}, index=cells.index.astype(str))
    )
    data.obsm["spatial"] = cells[["x", "y"]].to_numpy()
    pk.settings.threads, pk.settings.progress = 2, False
    rivals = [lambda: pk.graph(data, "type"), lambda: by_sm_rust(data)]
    turns = [[timeit.timeit(rival, number=1) for rival in rivals] for _ in range(5)]
    # Squidpy compiles its code at the first call.
    by_squidpy(data[:500].copy())
    return [*map(min, zip(*turns, strict=True)), timeit.timeit(lambda: by_squidpy(data), number=1)]


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        taken = seconds(pd.read_csv(sys.argv[1]))
    print(*taken)
