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
    obs = cells[["cell_type"]].astype("category").set_axis([f"c{at}" for at in cells.index])
    counts = np.column_stack([cells["GZMB"][::-1], cells["GZMB"]]).astype("float32")
    places = {"spatial": cells[["x", "y"]].to_numpy()}
    return AnnData(counts, obs, pd.DataFrame(index=["ACTB", "GZMB"]), obsm=places)
