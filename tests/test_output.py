"""Files, pictures and the interactive map."""

import csv
import json
import os
import re
import shutil
import subprocess

import geopandas as gpd
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given

import obnox
from obnox._output.scene import scene_of
from tests.cases import cases
from tests.maps import EAST, NORTH, UTM, layer, town

MARKUP = "</script><img src=x onerror=alert(1)> $\\frac{$"
SCHOOL = layer(shapely.Point(0, 0), name=[MARKUP])


@pytest.mark.parametrize(("name", "crs"), [("a.geojson", "EPSG:4326"), ("a.gpkg", UTM)])
def test_layers_read_back(tmp_path, name, crs):
    obnox.write(obnox.alternatives(town(), SCHOOL, k=2, apart=50), tmp_path / name)
    frame = gpd.read_file(tmp_path / name)
    assert (frame.crs, frame["rank"].tolist(), frame["nearest"][0]) == (crs, [1, 2], MARKUP)
    assert frame.to_crs(UTM).distance(shapely.Point(EAST + 100, NORTH + 300)).tolist() == pytest.approx(
        [0, 50], abs=1e-5
    )
    for at_least, length in ((180, 330), (999, 0)):
        obnox.write(obnox.region(town(), SCHOOL, at_least=at_least), tmp_path / f"{at_least}{name}")
        assert gpd.read_file(tmp_path / f"{at_least}{name}").to_crs(UTM).length.sum() == pytest.approx(length)


def test_a_geopackage_keeps_its_other_layers(tmp_path):
    town().to_file(tmp_path / "a.gpkg", layer="streets")
    for _ in range(2):
        obnox.write(obnox.center(town(), SCHOOL), tmp_path / "a.gpkg")
    assert [len(gpd.read_file(tmp_path / "a.gpkg", layer=name)) for name in ("streets", "centers")] == [3, 1]


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.csv"])
def test_files_have_the_street_and_each_stretch_its_cost(tmp_path, name):
    streets = town().assign(Value=["=1", "b", "c"], fid=7, limit=[np.inf, 1, np.nan])
    obnox.write(obnox.center(streets, SCHOOL), tmp_path / name)
    row = gpd.read_file(tmp_path / name).iloc[0]
    assert (float(row["value"]), row["name"], row["unit"], int(row["street_fid"])) == (400, "Main", "m", 7)
    assert row["street_Value"] == "'" * name.endswith("csv") + "=1"
    obnox.write(obnox.region(streets, SCHOOL, at_least=180), tmp_path / f"far{name}")
    frame = gpd.read_file(tmp_path / f"far{name}")
    assert (frame["cost"].astype(float).tolist(), frame["name"].tolist()) == ([400, 290], ["Main", "Bridge"])


def test_formulas_stay_text_in_csv(tmp_path):
    graph = nx.Graph([("=1+1", "@Säge")])
    nx.set_node_attributes(graph, -5, "x")
    nx.set_node_attributes(graph, 2, "y")
    obnox.write(obnox.center(graph), tmp_path / "a.csv")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert (row["u"], row["v"], row["nearest"], row["x"]) == ("'=1+1", "'@Säge", "'=1+1; @Säge", "-5.0")


@pytest.mark.parametrize(("name", "message"), [("a.geojson", "no coordinates"), ("a.txt", "End its name")])
def test_a_failure_leaves_the_old_file_whole(file, name, message):
    path = file(name, "precious")
    with pytest.raises(obnox.ObnoxError, match=message):
        obnox.write(obnox.center(nx.path_graph(2)), path)
    assert (path.read_text(), os.listdir(path.parent)) == ("precious", [name])


def test_a_file_that_is_no_geopackage_is_not_replaced_by_half_of_one(file, monkeypatch):
    monkeypatch.setattr(
        "pyogrio.write_dataframe",
        lambda frame, draft, **_: (draft.write_text("half"), draft.parent.read_text()),
    )
    path = file("a.gpkg", "precious")
    with pytest.raises(obnox.ObnoxError, match="It is unchanged"):
        obnox.write(obnox.center(town()), path)
    assert path.read_text() == "precious"


def test_a_result_prints_readably_and_safely():
    found = obnox.center(town(), SCHOOL)
    assert str(found).splitlines()[0].split() == ["value", "400"]
    assert "&lt;img" in found._repr_html_()
    assert "<img" not in found._repr_html_()
    assert "55.9% of the network" in obnox.region(town(), SCHOOL, at_least=180)._repr_html_()


@given(cases(points=True))
def test_a_scene_has_the_right_costs_and_paths(case):
    scene = scene_of(case.network, None, case.sites, {"unreachable": "ignore"})
    assert np.isfinite(scene.steps).all()
    assert scene.binding.any()
    assert scene.paths
    for edge in set(scene.edge.tolist()):
        shown = scene.cost[scene.edge == edge]
        if edge in case.reached():
            assert shown.max() <= case.optimum(edges=[edge]) * (1 + 1e-9)
            assert shown.min() >= min(case.cost(edge, 0), case.cost(edge, case.length(edge))) * (
                1 - 1e-9
            ) or any(getattr(site, "edge", None) == edge for site in case.sites)
        else:
            assert np.isinf(shown).all()


def test_plot_draws_on_the_callers_axes():
    _, ax = plt.subplots()
    assert obnox.plot(town(), obnox.center(town(), SCHOOL), SCHOOL, ax=ax) is ax
    ax.figure.canvas.draw()
    drawn = {artist.get_label(): artist for artist in ax.collections}
    assert drawn["center"].get_offsets().tolist() == [[EAST + 100, NORTH + 300]]
    assert shapely.MultiLineString(drawn["path to a binding site"].get_segments()).length == 400
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "path to a binding site",
        "binding site",
        "center",
    ]
    assert ax.texts[0].get_text() == MARKUP[:40]
    with pytest.raises(obnox.ObnoxError, match="Pass the same `sites`"):
        obnox.plot(town(), obnox.center(town(), SCHOOL))
    plt.close("all")


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(25, 25), nx.MultiGraph([(0, 0), (0, 1), (1, 0), (2, 3)])])
def test_a_network_without_coordinates_is_laid_out(graph):
    ax = obnox.plot(graph, obnox.region(graph, at_least=0.3))
    sites = ax.collections[-1].get_offsets()
    assert len(np.unique(sites.round(3), axis=0)) == len(graph)
    plt.close("all")


DRIVER = """<script>
const [x, y] = onScreen(scene.sites[0].at), before = view.scale;
canvas.dispatchEvent(new PointerEvent("pointermove", {clientX: x, clientY: y}));
const [cx, cy] = onScreen(scene.centers[0].at), star = [...pen.getImageData(cx, cy, 1, 1).data];
canvas.dispatchEvent(new WheelEvent("wheel", {deltaY: -1, clientX: x, clientY: y}));
const seen = {tip: tip.textContent, zoom: view.scale / before, images: document.images.length, star};
document.body.textContent = "SEEN" + encodeURIComponent(JSON.stringify(seen)) + "SEEN";
</script>"""


def test_the_interactive_map_works_in_a_browser(tmp_path):
    from urllib.parse import unquote

    browser = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("no Chromium")
    page = obnox.interactive_map(town(), None, SCHOOL)
    assert not re.search(r"https?://", page)
    (tmp_path / "map.html").write_text(page + DRIVER, encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path}/profile",
        (tmp_path / "map.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    seen = json.loads(unquote(dom.split("SEEN")[1]))
    assert seen == {
        "tip": f"{MARKUP}\nweight 1",
        "zoom": pytest.approx(1.25),
        "images": 0,
        "star": [214, 39, 40, 255],
    }
