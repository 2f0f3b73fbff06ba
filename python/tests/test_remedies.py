"""Inputs that only Python can be given. Where one is refused, its remedy is followed."""

import subprocess
import sys

import anndata
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import partialk as pk

pytestmark = pytest.mark.filterwarnings("ignore:.*The points are packed")


def assert_same(found, clean):
    np.testing.assert_allclose(found["deviation"], clean["deviation"], atol=1e-6)


def test_an_axis_that_is_constant_within_each_image_is_dropped(cells, cohort, clean):
    assert_same(pk.graph(cells.assign(z=3.0), "cell_type", coords=["z", "x", "y"]), clean)
    sections = cohort.assign(z=10.0 * pd.factorize(cohort["image"])[0])
    flat, deep = (
        pk.study(sections, "cell_type", "image", coords=list(axes), direct=False).table
        for axes in ("xy", "xzy")
    )
    pd.testing.assert_frame_equal(deep, flat)


def test_stored_coordinates_outrank_the_corners_of_fields(adata, clean):
    adata.obs[["x_global_px", "y_global_px"]] = adata.obsm["spatial"] // 300 * 300
    assert_same(pk.graph(adata, "cell_type"), clean)
    adata.obsm["spatial"] = adata.obsm["spatial"] * np.nan
    with pytest.raises(pk.InputError, match="all missing"):
        pk.graph(adata, "cell_type", spatial_key="spatial")


def test_lazy_and_big_endian_data_are_read(adata, cells, clean, tmp_path):
    adata.write_h5ad(tmp_path / "cells.h5ad")
    lazy = anndata.experimental.read_lazy(tmp_path / "cells.h5ad")
    assert_same(pk.graph(lazy, "cell_type"), clean)
    assert_same(pk.response(lazy, "cell_type", "GZMB"), pk.response(adata, "cell_type", "GZMB"))
    assert_same(pk.graph(cells.astype({"x": ">f8", "GZMB": ">f8"}), "cell_type"), clean)


def test_a_gene_is_told_from_a_column_and_sought_in_raw(adata):
    wanted = pk.response(adata, "cell_type", "GZMB")
    adata.obs["GZMB"] = 1.0
    with pytest.raises(pk.InputError, match="both a gene and a column"):
        pk.response(adata, "cell_type", "GZMB")
    adata.obs = adata.obs.rename(columns={"GZMB": "stain"})
    adata.raw = adata
    filtered = adata[:, ["ACTB"]].copy()
    with pytest.raises(pk.InputError, match=r"raw\.to_adata"):
        pk.response(filtered, "cell_type", "GZMB")
    assert_same(pk.response(filtered.raw.to_adata(), "cell_type", "GZMB"), wanted)


def test_invalid_shapes_are_refused_until_they_are_mended(cells):
    spike = shapely.Polygon(
        [(-9, -9), (620, -9), (620, 99), (700, 99), (620, 99), (620, 620), (-9, 620)]
    )
    clean = pk.graph(cells, "cell_type", window=(-9, 620, -9, 620))
    for window in (spike, gpd.GeoSeries([spike, shapely.box(0, 0, 9, 9)])):
        with pytest.raises(pk.InputError, match="make_valid"):
            pk.graph(cells, "cell_type", window=window)
        mended = shapely.make_valid(window) if window is spike else window.make_valid()
        assert_same(pk.graph(cells, "cell_type", window=mended), clean)


def test_qupath_is_read_as_pixels_with_its_classification(cells, clean):
    named = [{"name": name, "color": [0, 0, 0]} for name in cells["cell_type"]]

    def exported(zoom):
        centres = gpd.points_from_xy(cells["x"] * zoom, cells["y"] * zoom)
        return gpd.GeoDataFrame({"classification": named}, geometry=centres, crs=4326)

    assert_same(pk.graph(exported(0.25), "classification"), clean)
    with pytest.raises(pk.InputError, match="set_crs"):
        pk.graph(exported(0.125), "classification")
    assert_same(
        pk.graph(exported(0.125).set_crs(None, allow_override=True), "classification"), clean
    )


def test_a_table_of_windows_gives_each_plot_its_own():
    rng, names = np.random.default_rng(1), ["p0", "p1", "p2"]
    at = rng.uniform(0, 100, (1800, 2)) + np.repeat([[0, 0], [150, 0], [300, 0]], 600, axis=0)
    trees = pd.DataFrame(at, columns=["x", "y"])
    trees = trees.assign(sp=rng.choice(list("abc"), 1800), plot=np.repeat(names, 600))
    boxes = [shapely.box(150 * k, 0, 150 * k + 100, 100) for k in range(3)]
    wanted = pk.study(trees, "sp", "plot", window=dict(zip(names, boxes, strict=True))).table
    for window in (gpd.GeoSeries(boxes, names), gpd.GeoDataFrame({"id": names}, geometry=boxes)):
        pd.testing.assert_frame_equal(pk.study(trees, "sp", "plot", window=window).table, wanted)
    with pytest.raises(pk.InputError, match="Index it by them"):
        pk.study(trees, "sp", "plot", window=gpd.GeoSeries(boxes))


def test_odd_arguments_are_taken_or_refused(adata, cells):
    for key in (".", ""):
        with pytest.raises(pk.InputError, match="key_added"):
            pk.graph(adata, "cell_type", key_added=key)
    assert_same(
        pk.graph(cells, "cell_type", niche=np.True_), pk.graph(cells, "cell_type", niche=True)
    )
    with pytest.warns(pk.PartialKWarning, match="niche"):
        assert pk.graph(cells, "cell_type", niche=1e-9)["p"].notna().all()
    with pytest.raises(pk.InputError, match="limit is 100,000"):
        pk.curves(cells, "cell_type", "tumour", r=np.linspace(1, 30, 200_000))


def test_twin_types_and_dead_stems_are_warned_of(cells):
    twins = cells["cell_type"].astype(str).mask(cells.index % 9 == 0, "Tumour")
    with pytest.warns(pk.PartialKWarning, match="differ only by case"):
        pk.graph(cells.assign(cell_type=twins), "cell_type")
    with pytest.warns(pk.PartialKWarning, match="dead stems"):
        pk.graph(cells.assign(DFstatus=np.resize(["alive", "dead"], len(cells))), "cell_type")


def test_a_covariate_far_from_zero_or_in_tiny_units_is_the_same(cohort):
    dose = pd.factorize(cohort["image"])[0] % 5
    doses = cohort.assign(plain=dose, tiny=dose * 1e-12, stamp=1.7e9 + dose)
    study = pk.study(doses, "cell_type", "image", direct=False, r=20)
    for name in ("tiny", "stamp"):
        np.testing.assert_allclose(
            study.compare(f"~ {name}")["p"], study.compare("~ plain")["p"], 1e-4
        )


def test_python_exits_quietly_during_a_call():
    script = """
import threading, time, numpy as np, pandas as pd, partialk as pk
pk.settings.progress, rng = False, np.random.default_rng(0)
cells = pd.DataFrame(rng.random((200_000, 2)), columns=["x", "y"])
cells["t"] = rng.integers(0, 20, 200_000)
threading.Thread(target=lambda: pk.graph(cells, "t", rmax=0.05), daemon=True).start()
time.sleep(1)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
