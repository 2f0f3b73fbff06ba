"""Data as users bring it gives the result of a clean frame."""

import anndata
import dask.dataframe as dd
import geopandas
import numpy as np
import pandas as pd
import polars
import pytest
import scipy.sparse

import partialk as pk


def assert_same(found, wanted, rtol=1e-9):
    pd.testing.assert_frame_equal(found.table, wanted.table, rtol=rtol)


def test_frames(cells, clean):
    shapes = geopandas.points_from_xy(cells["x"], cells["y"])
    renamed = cells.rename(columns={"x": "x_centroid", "y": "y_centroid"})
    for frame in (
        polars.from_pandas(cells),
        polars.from_pandas(cells).lazy(),
        geopandas.GeoDataFrame(cells[["cell_type"]], geometry=shapes),
        renamed.convert_dtypes(),
        cells.assign(cell_type=cells["cell_type"].str.encode("utf-8")),
        cells.assign(cell_type=" " + cells["cell_type"], x=cells["x"].astype("category")),
    ):
        assert_same(pk.graph(frame, "cell_type"), clean)


def test_a_view_with_unused_categories(adata, cells):
    view = adata[adata.obs["cell_type"] != "vessel"]
    wanted = pk.graph(cells[cells["cell_type"] != "vessel"], "cell_type")
    assert_same(pk.graph(view, "cell_type"), wanted)
    assert view.is_view and not adata.uns
    adata.obs["cell_type"] = adata.obs["cell_type"].cat.add_categories("none")
    assert "none" not in pk.graph(adata, "cell_type").types


def test_stored_coordinates(adata, cells, clean):
    adata.obsm["named"] = cells[["y", "x"]].set_axis(adata.obs_names)
    assert_same(pk.graph(adata, "cell_type", spatial_key="named"), clean)
    adata.obsm["spatial"] = np.column_stack([cells[["x", "y"]], np.ones(len(cells))]).astype("f4")
    assert pk.graph(adata, "cell_type").table["edge"].equals(clean.table["edge"])
    adata.obsm["spatial"][::2, 2] = 6
    assert "z" in pk.neighbours(adata, "cell_type", "T cell")
    assert "z" not in pk.neighbours(adata, "cell_type", "T cell", coords=["x", "y"])


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix, scipy.sparse.csc_array])
def test_genes_in_memory_and_on_disk(adata, cells, form, tmp_path):
    wanted = pk.response(cells.assign(ACTB=adata.X[:, 0]), "cell_type", ["GZMB", "ACTB"], "T cell")
    adata.X = form(adata.X)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    for data in (adata, backed, backed[np.arange(len(cells))]):
        assert_same(pk.response(data, "cell_type", ["GZMB", "ACTB"], of="T cell"), wanted, 1e-6)


def test_missing_labels_are_dropped_with_their_count(cells):
    holed = cells.copy()
    holed.loc[:2, "cell_type"] = [None, "nan", ""]
    holed.loc[3, "x"] = np.nan
    with pytest.warns(pk.PartialKWarning, match="Dropped 4 rows"):
        assert_same(pk.graph(holed, "cell_type"), pk.graph(cells[4:], "cell_type"))


def test_spatialdata_tables_and_points(adata, cells, clean):
    spatialdata = pytest.importorskip("spatialdata")
    models = spatialdata.models
    circles = models.ShapesModel.parse(adata.obsm.pop("spatial")[::-1], geometry=0, radius=4)
    adata.obs["region"], adata.obs["id"] = pd.Categorical(["c"] * 3600), np.arange(3600)[::-1]
    table = models.TableModel.parse(adata, region="c", region_key="region", instance_key="id")
    data = spatialdata.SpatialData(shapes={"c": circles}, tables={"table": table})
    assert_same(pk.graph(data, "cell_type", key_added="found"), clean)
    assert "found" in data["table"].uns
    data["genes"] = models.PointsModel.parse(
        cells[["x", "y", "cell_type"]], feature_key="cell_type"
    )
    assert_same(pk.graph(data, "cell_type", points_key="genes"), clean)


def test_partitions_with_their_own_categories(cells):
    ordered = cells.sort_values("cell_type", kind="stable")[["x", "y", "cell_type"]]
    parts = [ordered[at : at + 900].astype({"cell_type": "category"}) for at in range(0, 3600, 900)]
    frame = dd.from_map(lambda part: part, parts, meta=parts[0][:0], enforce_metadata=False)
    assert_same(pk.graph(frame, "cell_type"), pk.graph(ordered, "cell_type"))


def test_polars_categories(cells, clean):
    frame = polars.from_pandas(cells).cast({"cell_type": polars.Enum(clean.types)})
    assert_same(pk.graph(frame, "cell_type"), clean)


def test_global_coordinates_win_over_those_within_fields(adata, clean):
    adata.obs[["x_global_px", "y_global_px"]] = adata.obsm["spatial"]
    assert_same(pk.graph(adata, "cell_type"), clean)
    adata.obsm["spatial"] = adata.obsm["spatial"] % 200
    with pytest.warns(pk.PartialKWarning, match="x_global_px"):
        assert_same(pk.graph(adata, "cell_type"), clean)
