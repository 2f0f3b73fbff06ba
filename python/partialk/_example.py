"""A made-up tissue to try things on."""

import numpy as np
import pandas as pd

_TYPES = ["B cell", "T cell", "dendritic", "fibroblast", "tumour", "vessel"]
_SIDE, _SPACING = 60, 10.0


def example_cells(images: int = 1, seed: int = 0) -> pd.DataFrame:
    """Makes up images of 3,600 packed cells, whose true links are known.

    Dendritic cells recruit B cells and T cells, so those two lie together with no link of their
    own. In the `"control"` group, T cells are not recruited. `GZMB` rises beside tumour cells.

    Example:
        >>> example_cells(images=2).groupby("group").size().to_dict()
        {'control': 3600, 'treated': 3600}
    """
    random = np.random.default_rng(seed)
    return pd.concat([_image(number, random) for number in range(images)], ignore_index=True)


def _image(number: int, random: np.random.Generator) -> pd.DataFrame:
    def touching(marked: np.typing.NDArray[np.bool_]) -> np.typing.NDArray[np.int_]:
        squares = np.lib.stride_tricks.sliding_window_view(np.pad(marked, 1), (3, 3))
        return np.asarray(squares.sum(axis=(2, 3)) - marked)

    shape, is_treated = (_SIDE, _SIDE), number % 2 == 0
    types = random.choice(_TYPES, shape, p=[0.08, 0.08, 0.04, 0.3, 0.3, 0.2])
    reached = (touching(types == "dendritic") > 0) & (types != "dendritic")
    draws = random.random(shape)
    types[reached & (draws < 0.25)] = "B cell"
    types[reached & (draws > 0.75) & is_treated] = "T cell"
    x, y = _SPACING * (np.indices(shape) + random.uniform(-0.25, 0.25, (2, *shape)))
    counts = random.poisson(2 + touching(types == "tumour") * (types == "T cell"))
    cells = pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "cell_type": types.ravel()})
    group = "treated" if is_treated else "control"
    return cells.assign(GZMB=counts.ravel(), image=f"image {number + 1}", group=group)
