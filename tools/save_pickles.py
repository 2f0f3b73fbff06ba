"""Saves one small Python result of each kind, which every later release must still open.

Run it once for each release, with that release installed, and never overwrite a released file.
"""

import lzma
import pickle
from pathlib import Path

import partialk as pk


def results() -> dict[str, object]:
    cells, cohort = pk.example_cells(), pk.example_cells(images=6).iloc[::4]
    study = pk.study(cohort, "cell_type", "image")
    return {
        "graph": pk.graph(cells, "cell_type"),
        "curves": pk.curves(cells, "cell_type", "B cell", "T cell", r=[10, 20]),
        "neighbours": pk.neighbours(cells, "cell_type", "dendritic", "T cell"),
        "response": pk.response(cells, "cell_type", "GZMB", of="T cell"),
        "study": study,
        "comparison": study.compare("~ group"),
    }


if __name__ == "__main__":
    with lzma.open(Path("python/tests/fixtures") / f"{pk.__version__}.pickle.xz", "xb") as file:
        pickle.dump(results(), file)
