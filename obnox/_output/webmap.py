"""A result as one HTML file that pans and zooms, and needs no server or network."""

import json
from importlib.resources import files
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import Options
from obnox._arrays import Floats
from obnox._network.attributes import attribute_columns, is_name, street_name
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
    names = attribute_columns(model, np.arange(model.graph.m), is_name)
    outlines, binds = scene.outlines.each(), scene.binding[scene.outline_site]

    def street(edge: int) -> str:
        return (
            street_name({key: cells[edge] for key, cells in names.items()}) or f"edge {model.edge_id(edge)}"
        )

    drawn = np.flatnonzero(np.isfinite(scene.sites).all(axis=1))
    data = {
        "title": scene.title,
        "measure": scene.measure.capitalize(),
        "credit": scene.credit or "",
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
                "dotted": bool(scene.dotted[i]),
            }
            for i in drawn
        ],
        "centers": [
            {"at": flat(at), "value": value}
            for at, value in zip(scene.centers, scene.center_values, strict=True)
        ],
        "outlines": [flat(line) for line, binding in zip(outlines, binds, strict=True) if not binding],
        "bindingOutlines": [flat(outlines[i]) for i in np.flatnonzero(binds)],
        "paths": [flat(path) for path in scene.paths],
        "region": [flat(part) for part in scene.region],
    }
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")  # no name can end the script
    return files(__package__).joinpath("webmap.html").read_text(encoding="utf-8").replace("{{scene}}", text)
