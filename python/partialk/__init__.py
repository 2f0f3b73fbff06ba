"""How types of cells or trees attract or repel each other, given all the other types.

`graph` tests every pair of types, and `envelope` tests one. `curves` and `neighbours` describe one
pair. `response` asks whether a value depends on a point's neighbours. `study` takes many images,
and compares subjects.

>>> import partialk as pk
>>> cells = pk.example_cells()
>>> pk.graph(cells, "cell_type").edges[["i", "j", "sign"]].to_numpy().tolist()
[['B cell', 'dendritic', 1.0], ['T cell', 'dendritic', 1.0]]
"""

from ._compare import Comparison
from ._core import VERSION as __version__
from ._curves import Curves, Neighbours, curves, neighbours
from ._engine import settings
from ._envelope import Envelope, envelope
from ._errors import InputError, PartialKError, PartialKWarning, SizeError, WorkerError
from ._example import example_cells
from ._graph import Graph, graph
from ._response import Response, response
from ._study import Study, study

__all__ = [
    "Comparison",
    "Curves",
    "Envelope",
    "Graph",
    "InputError",
    "Neighbours",
    "PartialKError",
    "PartialKWarning",
    "Response",
    "SizeError",
    "Study",
    "WorkerError",
    "__version__",
    "curves",
    "envelope",
    "example_cells",
    "graph",
    "neighbours",
    "response",
    "settings",
    "study",
]
