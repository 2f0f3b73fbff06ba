import warnings

import anndata
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import partialk as pk

sd = pytest.importorskip("spatialdata")
models, moves = sd.models, sd.transformations


def scale(factor):
    return moves.Scale([factor, factor], ("x", "y"))


def circles(points, **systems):
    centres = gpd.points_from_xy(points["x"], points["y"])
    frame = gpd.GeoDataFrame({"radius": 3.0}, geometry=centres, index=points.index)
    return models.ShapesModel.parse(frame, transformations=systems or None)


def joined(cells, shapes, region="s", ids=None, **obsm):
    ids = cells.index if ids is None else ids
    obs = cells[["cell_type"]].assign(region=region, id=ids).astype({"region": "category"})
    with warnings.catch_warnings(action="ignore"):
        table = models.TableModel.parse(
            anndata.AnnData(obs=obs.rename(index=str), obsm=obsm),
            region=list(obs["region"].cat.categories),
            region_key="region",
            instance_key="id",
        )
        return sd.SpatialData(shapes=shapes, tables={"t": table})


def assert_like(found, clean, unit=1):
    assert found.settings["spacing"] == pytest.approx(unit * clean.settings["spacing"])
    np.testing.assert_allclose(found["deviation"], clean["deviation"], atol=0.02)


def test_stored_coordinates_keep_their_unit_unless_a_system_is_named(cells, clean):
    shapes = {"s": circles(cells, **{"global": scale(5)})}
    data = joined(cells, shapes, spatial=cells[["x", "y"]].to_numpy())
    assert_like(pk.graph(data, "cell_type"), clean)
    assert_like(pk.graph(data, "cell_type", coordinate_system="global"), clean, 5)
    with pytest.raises(pk.InputError, match="only to 'global'"):
        pk.graph(data, "cell_type", coordinate_system="microns")


def test_regions_in_other_units_and_places_are_brought_together(cells, clean):
    right = cells["x"] > 300
    own = cells.assign(
        x=np.where(right, 2 * (cells["x"] - 300), cells["x"]), y=cells["y"] * (1 + right)
    )
    moved = moves.Sequence([scale(0.5), moves.Translation([300, 0], ("x", "y"))])
    shapes = {"left": circles(own[~right]), "right": circles(own[right], **{"global": moved})}
    region = np.where(right, "right", "left")
    assert_like(pk.graph(joined(cells, shapes, region), "cell_type"), clean)
    for stored in (own[["x", "y"]].to_numpy(), np.full((len(cells), 2), np.nan)):
        with pytest.warns(pk.PartialKWarning, match="centroids"):
            assert_like(pk.graph(joined(cells, shapes, region, spatial=stored), "cell_type"), clean)


@pytest.mark.filterwarnings("ignore:The points are packed")
@pytest.mark.parametrize("stored", [False, True])
def test_an_element_as_the_window_is_brought_to_the_cells(cells, stored):
    outline = gpd.GeoDataFrame(geometry=[shapely.box(-20, -20, 1240, 1240)])
    shapes = {
        "s": circles(cells, **{"global": scale(4)}),
        "outline": models.ShapesModel.parse(outline, transformations={"global": scale(2)}),
    }
    data = joined(cells, shapes, **({"spatial": cells[["x", "y"]].to_numpy()} if stored else {}))
    clean = pk.graph(cells, "cell_type", window=(-10, 620, -10, 620))
    assert_like(pk.graph(data, "cell_type", window=data["outline"]), clean, 1 if stored else 4)
    with (
        pytest.warns(pk.PartialKWarning, match="of the window has no points"),
        pytest.warns(pk.PartialKWarning, match="transformation was not applied"),
    ):
        pk.graph(cells, "cell_type", window=data["outline"])


def test_identifiers_are_matched_as_text_and_must_name_one_shape(cells, clean):
    as_text = joined(cells, {"s": circles(cells)})
    as_text["t"].obs["id"] = as_text["t"].obs["id"].astype(str)
    assert_like(pk.graph(as_text, "cell_type"), clean)
    twice = joined(cells, {"s": circles(pd.concat([cells, cells[:5]]))})
    assert_like(pk.graph(twice, "cell_type"), clean)
    elsewhere = joined(cells, {"s": circles(pd.concat([cells, cells[:5].assign(x=0)]))})
    with pytest.raises(pk.InputError, match="different shapes"):
        pk.graph(elsewhere, "cell_type")
    with pytest.raises(pk.InputError, match="No identifier"):
        pk.graph(joined(cells, {"s": circles(cells)}, ids=cells.index + 10**6), "cell_type")
