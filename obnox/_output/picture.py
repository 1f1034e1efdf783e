"""A result drawn with matplotlib."""

from pathlib import Path
from typing import Any, Unpack

import numpy as np

from obnox._api.instance import Options
from obnox._errors import require
from obnox._output.files import Result
from obnox._output.scene import Scene, scene_of
from obnox._results.comparison import Comparison, chart_size

SUFFIXES = (".png", ".pdf", ".svg", ".jpg")
_MOST_LABELS = 10
_ACCENT, _PATH, _GREY, _REGION = "#d62728", "#ffb3b0", "#c8c8c8", "#ffc27a"
_OUTLINE = "#8c7b6b"


def plot(
    graph: Any, result: Result | None = None, sites: Any = None, *, ax: Any = None, **options: Unpack[Options]
) -> Any:
    """Draw the network coloured by cost, the sites, and a result. Returns the matplotlib Axes.

    `result` is a Center or a list of them, drawn with the paths to the sites that bind, or a Region.
    None finds the center first. Pass the sites and other arguments that `center` was given. A network
    without coordinates is laid out.
    """
    scene = scene_of(graph, result, sites, options)
    if ax is None:
        ax = (
            require("matplotlib.pyplot", "plot", "Plotting")
            .figure(figsize=_size(scene), layout="constrained")
            .gca()
        )
    _draw(scene, ax)
    return ax


def save_picture(scene: Scene, path: Path) -> None:
    """Write the picture without needing a display."""
    figure = require("matplotlib.figure", "plot", "Plotting").Figure(
        figsize=_size(scene), layout="constrained"
    )
    _draw(scene, figure.gca())
    figure.savefig(path, dpi=130, bbox_inches="tight")


def save_chart(comparison: Comparison, path: Path) -> None:
    figure = require("matplotlib.figure", "plot", "Plotting").Figure(
        figsize=chart_size(comparison), layout="constrained"
    )
    comparison.plot(figure.gca())
    figure.savefig(path, dpi=130)


def _size(scene: Scene) -> tuple[float, float]:
    width, height = np.ptp(scene.steps, axis=(0, 1)) * (1, scene.aspect)
    return 9, 1.2 + 7.8 * float(np.clip(height / width if width else 1, 0.45, 1.1))


def _draw(scene: Scene, ax: Any) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    width = float(np.clip(60 / np.sqrt(scene.edge[-1] + 1), 0.5, 2.6))

    def lines(parts: Any, thickness: float, zorder: int, **style: Any) -> Any:
        collection = LineCollection(parts, linewidths=thickness, zorder=zorder, capstyle="round", **style)
        return ax.add_collection(collection) if len(parts) else collection

    reached = np.isfinite(scene.cost)
    lines(scene.steps[~reached], width / 2, 1, colors="#d9c2a7", label="reached by no site")
    lines(scene.steps[reached & ~scene.eligible], width / 2, 1, colors=_GREY, label="not eligible")
    lines(scene.region, 2 * width + 4, 0, colors=_REGION, label="region")
    lines(scene.paths, 2 * width + 4, 0, colors=_PATH, label="path to a binding site")
    shown = reached & scene.eligible if (reached & scene.eligible).any() else reached
    coloured = lines(
        scene.steps[shown], width, 2, array=scene.cost[shown], cmap="viridis", norm=Normalize(0, scene.top)
    )
    beyond = "max" if (scene.cost[shown] > scene.top * (1 + 1e-6)).any() else "neither"
    ax.figure.colorbar(coloured, ax=ax, shrink=0.7, extend=beyond, label=f"cost: {scene.measure}")

    outlines, binds = np.fromiter(scene.outlines.each(), np.object_), scene.binding[scene.outline_site]
    lines(
        outlines[~binds],
        float(np.clip(20 / np.sqrt(len(outlines) + 1), 0.3, 1)),
        1,
        colors=_OUTLINE,
        label="outline of a site",
    )
    lines(outlines[binds], 1.4, 3, colors="black")
    size = float(np.clip(4000 / len(scene.sites), 2, 46))
    for chosen, area, face, label in (
        (~scene.binding & scene.dotted, size, "white", "site"),
        (scene.binding, 70, "black", "binding site"),
    ):
        if chosen.any():
            ax.scatter(
                *scene.sites[chosen].T,
                area,
                face,
                edgecolors="black",
                linewidths=min(area / 30, 1),
                zorder=3,
                label=label,
            )
    if len(scene.centers):
        ax.scatter(
            *scene.centers.T,
            380,
            _ACCENT,
            marker="*",
            edgecolors="white",
            linewidths=0.8,
            zorder=5,
            label="center",
        )
    named = np.flatnonzero(scene.binding | (len(scene.sites) <= _MOST_LABELS))[:_MOST_LABELS]
    for site in named:
        _label(ax, str(scene.site_labels[site]), scene.sites[site], "black")
    for rank, point in enumerate(scene.centers[:_MOST_LABELS] if len(scene.centers) > 1 else (), 1):
        _label(ax, str(rank), point, _ACCENT)

    ax.set_aspect(scene.aspect, adjustable="datalim")
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(scene.title)
    if scene.credit:
        ax.text(1, 0, scene.credit, transform=ax.transAxes, ha="right", va="bottom", size=7, color="#555555")
    legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    for handle in legend.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes(np.clip(handle.get_sizes(), 30, 200))


def _label(ax: Any, text: str, point: Any, colour: str) -> None:
    from matplotlib.patheffects import withStroke

    printable = "".join(letter if letter.isprintable() else " " for letter in text[:40])
    style = {"fontsize": 9, "color": colour, "zorder": 6, "parse_math": False, "usetex": False}
    halo = [withStroke(linewidth=3, foreground="white")]
    ax.annotate(printable, point, (7, 7), textcoords="offset points", path_effects=halo, **style)
