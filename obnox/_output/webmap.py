"""A result as one HTML file that pans and zooms, and needs no server or network."""

import json
from importlib.resources import files
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import Options
from obnox._arrays import Floats
from obnox._network.columns import is_blank
from obnox._output.files import Result
from obnox._output.scene import Scene, scene_of

_SIZE = 100_000  # the map's larger side in the page's own units, which are whole numbers


def interactive_map(
    graph: Any, result: Result | None = None, sites: Any = None, **options: Unpack[Options]
) -> str:
    """What `plot` draws, as the text of a self-contained web page. It needs no extra."""
    return page_of(scene_of(graph, result, sites, options))


def page_of(scene: Scene) -> str:
    corner = scene.steps.min(axis=(0, 1))
    stretch = np.array([1, -scene.aspect])
    scale = stretch * _SIZE / (abs(np.ptp(scene.steps, axis=(0, 1)) * stretch).max() or 1)

    def flat(points: Floats) -> list[int]:
        return np.round((points - corner) * scale).astype(np.int64).ravel().tolist()

    model = scene.model
    streets = model.source.edge_values("name")

    def street(edge: int) -> str:
        name = None if streets is None else streets[model.position(edge)]
        return f"edge {model.edge_id(edge)}" if is_blank(name) or name != name else str(name)

    drawn = np.flatnonzero(np.isfinite(scene.sites).all(axis=1))
    data = {
        "title": scene.title,
        "top": scene.top,
        "steps": flat(scene.steps),
        "cost": [float(f"{cost:.4g}") if cost < np.inf else None for cost in scene.cost.tolist()],
        "eligible": scene.eligible.astype(int).tolist(),
        "edge": scene.edge.tolist(),
        "streets": [street(edge) for edge in range(model.graph.m)],
        "sites": [
            {
                "at": flat(scene.sites[i]),
                "name": str(scene.site_labels[i]),
                "weight": scene.site_weights[i],
                "binds": bool(scene.binding[i]),
            }
            for i in drawn
        ],
        "centers": [
            {"at": flat(at), "value": value}
            for at, value in zip(scene.centers, scene.center_values, strict=True)
        ],
        "paths": [flat(path) for path in scene.paths],
        "region": [flat(part) for part in scene.region],
    }
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")  # no name can end the script
    return files(__package__).joinpath("webmap.html").read_text(encoding="utf-8").replace("{{scene}}", text)
