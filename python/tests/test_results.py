"""Results print, travel and draw."""

import _thread
import pickle
import re
import signal
import threading
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy.spatial import KDTree

import partialk as pk


@pytest.fixture(scope="module")
def results(cells, cohort, clean):
    return [
        clean,
        pk.curves(cells, "cell_type", "T cell", "B cell"),
        pk.neighbours(cells, "cell_type", "T cell", "B cell"),
        pk.response(cells, "cell_type", "GZMB"),
        pk.study(cohort, "cell_type", "image").compare("~ group"),
    ]


def test_each_pickles_prints_and_draws(results):
    for result in results:
        again = pickle.loads(pickle.dumps(result))
        pd.testing.assert_frame_equal(again.table, result.table)
        assert repr(again) == repr(result) and "<table" in again._repr_html_()
        own = pyplot.subplots()[1]
        assert again.plot(ax=own) is own and own.has_data()
    pyplot.close("all")


def test_names_are_drawn_as_they_are(cells):
    graph = pk.graph(cells.replace("T cell", r"$\T$ <b>"), "cell_type")
    for style in ("heatmap", "network"):
        graph.plot(style).figure.canvas.draw()
    assert "&lt;b&gt;" in graph._repr_html_()


def test_neighbours_are_those_of_a_direct_count(adata):
    near = pk.neighbours(adata, "cell_type", "T cell", "B cell", r=25)
    t, b = (adata[adata.obs["cell_type"] == name] for name in ("T cell", "B cell"))
    direct = KDTree(b.obsm["spatial"]).query_ball_point(t.obsm["spatial"], 25, return_length=True)
    assert near.index.equals(t.obs_names) and near["observed"].tolist() == direct.tolist()


def test_key_added_survives_an_h5ad_file(adata, tmp_path):
    adata.obs["half"] = adata.obsm["spatial"][:, 0] > 300
    made = {
        "graph": pk.graph(adata, "cell_type", key_added="graph"),
        "curves": pk.curves(adata, "cell_type", "T cell", key_added="curves"),
        "near": pk.neighbours(adata, "cell_type", "T cell", key_added="near"),
        "genes": pk.response(adata, "cell_type", "GZMB", key_added="genes"),
        "study": pk.study(adata, "cell_type", "half", key_added="study"),
    }
    adata.write_h5ad(tmp_path / "cells.h5ad")
    kept = anndata.read_h5ad(tmp_path / "cells.h5ad").uns
    for key, result in made.items():
        assert list(kept[key]["table"]) == list(result.table)
        wanted = result.table.select_dtypes("number")
        np.testing.assert_array_equal(kept[key]["table"][wanted.columns], wanted)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work(monkeypatch, request):
    """The work would take minutes. The timer can fire only if the GIL was let go."""
    random = np.random.default_rng(1)
    x, y = random.random((2, 300_000))
    points = pd.DataFrame({"x": x, "y": y, "type": random.integers(2, size=len(x))})
    ask = pk._curves.ask
    # A process that was started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def interrupted(*arguments, **options):
        threading.Timer(0.2, _thread.interrupt_main).start()
        return ask(*arguments, **options)

    monkeypatch.setattr(pk._curves, "ask", interrupted)
    with pytest.raises(KeyboardInterrupt):
        pk.curves(points, "type", 0, 1, rmax=1)


def test_the_readme_runs_and_is_true(tmp_path, monkeypatch):
    readme = (Path(__file__).parents[1] / "README.md").read_text()
    monkeypatch.chdir(tmp_path)
    made = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)), made)
    assert (tmp_path / "graph.png").exists()
    assert made["graph"].edges["j"].tolist() == ["dendritic"] * 2
    assert made["graph"].ordinary.query("i == 'B cell' and j == 'T cell'")["edge"].item()
