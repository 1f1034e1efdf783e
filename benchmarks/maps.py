"""How long a picture and a web page take, and how large they are."""

import io

import matplotlib.pyplot as plt

import obnox
from benchmarks.straight import city
from benchmarks.timing import in_new_process, once, table


def _one_size(count: int) -> list[object]:
    obnox.plot(*_solved(1000)).figure.savefig(io.BytesIO())
    given, picture, pages = _solved(count), io.BytesIO(), []
    drawing = once(lambda: obnox.plot(*given).figure.savefig(picture, format="pdf", dpi=130))
    paging = once(lambda: pages.append(obnox.interactive_map(*given)))
    plt.close("all")
    return [count, drawing, picture.tell() / 1e6, paging, len(pages[0]) / 1e6]


def _solved(count: int) -> tuple[obnox.Network, obnox.Center, object]:
    streets, houses = city(count)
    network, houses = obnox.Network.from_graph(streets), houses[: count // 25]
    return network, obnox.center(network, houses, distance="straight"), houses


def measure() -> str:
    rows = (in_new_process(_one_size, count) for count in (10_000, 100_000, 1_000_000))
    return table(["streets", "PDF, seconds", "PDF, MB", "page, seconds", "page, MB"], rows)
