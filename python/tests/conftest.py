import matplotlib
import numpy as np
import pandas as pd
import pytest
from anndata import AnnData

import partialk as pk

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def cells():
    return pk.example_cells()


@pytest.fixture(scope="session")
def cohort():
    return pk.example_cells(images=8)


@pytest.fixture(scope="session")
def clean(cells):
    return pk.graph(cells, "cell_type")


@pytest.fixture
def adata(cells):
    # Older versions of anndata cannot write the text of pandas 3.
    names = pd.Index([f"c{at}" for at in cells.index], dtype=object)
    genes = pd.DataFrame(index=pd.Index(["ACTB", "GZMB"], dtype=object))
    types = pd.Index(sorted(set(cells["cell_type"])), dtype=object)
    obs = pd.DataFrame({"cell_type": pd.Categorical(cells["cell_type"], types)}, names)
    counts = np.column_stack([cells["GZMB"][::-1], cells["GZMB"]]).astype("float32")
    places = {"spatial": cells[["x", "y"]].to_numpy()}
    return AnnData(counts, obs, genes, obsm=places)
