"""cost, verify, coverage, constraints, regions and shortlists against the oracle."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import inf

import numpy as np
import pytest
from hypothesis import given

import obnox
from tests.cases import METHODS, cases, close, seeds

pytestmark = pytest.mark.filterwarnings("ignore:.*candidates.*taken as")

ROAD = obnox.Network.from_arrays([0, 1], [1, 2], [4.0, 6.0])


def some_edges(case, seed):
    random = np.random.default_rng(seed)
    return [case.reached()[0], *random.integers(len(case.edges), size=random.integers(4)).tolist()]


@given(case=cases(points=True), seed=seeds)
def test_cost(backend, case, seed):
    edge = seed % len(case.edges)
    (u, _, length), options = case.edges[edge], {"unreachable": "ignore", "backend": backend}
    point = obnox.Point(edge, length * 0.4)
    assert obnox.cost(case.network, point, case.sites, **options) == close(
        float(case.cost(edge, point.offset))
    )
    assert obnox.cost(case.network, u, case.sites, **options) == close(float(case.cost(edge, 0)))


@given(case=cases(points=True))
def test_verify_accepts_optima_and_nothing_else(backend, case):
    def verify(point):
        return obnox.verify(case.network, point, case.sites, unreachable="ignore", backend=backend)

    found = obnox.center(case.network, case.sites, unreachable="ignore")
    assert verify(found) is True
    assert not verify(replace(found, value=found.value * (1 + 1e-7) + 1e-300))
    for cost, edge, offset in sorted(case.peaks())[-12:]:
        if cost < found.value * (1 - 1e-7):
            u, v, _ = case.edges[edge]
            honest = replace(found, value=float(cost), edge=edge, u=u, v=v, offset=float(offset), vertex=None)
            assert not verify(honest)
            assert not verify(replace(honest, value=found.value))


def test_verify_rejects_a_center_that_contradicts_itself_or_the_constraints():
    found = obnox.center(ROAD, [0])
    assert obnox.verify(ROAD, 2, [0])
    for change in ({"offset": 7.0}, {"offset": float("nan")}, {"vertex": 1}, {"u": 2, "v": 1}):
        assert not obnox.verify(ROAD, replace(found, **change), [0])
    assert not obnox.verify(ROAD, found, [0], candidates=[0])
    assert obnox.verify(ROAD, obnox.Point(1, 0.0), [0], candidates=[0])


@given(case=cases())
def test_coverage_and_covers(backend, case):
    def radii(time):
        return {site: time / weight for site, weight in case.sites.items()}

    optimum = case.optimum()
    wanted = [max(r - case.distances(s)[x] for s, r in radii(optimum).items()) for x in range(case.n)]
    rounding = 1e-12 * max(radii(optimum).values())
    assert obnox.coverage(case.network, radii(optimum), backend=backend) == pytest.approx(
        wanted, abs=rounding
    )
    assert obnox.covers(case.network, radii(optimum), backend=backend) == (
        len(case.reached()) == len(case.edges)
    )
    assert optimum == 0 or not obnox.covers(case.network, radii(optimum * (1 - 1e-8)), backend=backend)


def test_no_disk_is_not_a_disk_of_radius_zero():
    assert obnox.coverage(ROAD, [0, None, -inf]).tolist() == [0, -4, -10]
    assert obnox.coverage(ROAD, {}).tolist() == [-inf] * 3
    assert obnox.coverage(ROAD, {1: inf}).tolist() == [inf] * 3
    assert obnox.covers(ROAD, {1: inf})


@given(case=cases(points=True), seed=seeds)
def test_every_method_honours_sites_on_edges_and_candidates(backend, case, seed):
    edges, at = (None, some_edges(case, seed))[seed % 2], ("edges", "vertices")[seed % 3 == 0]
    optimum, options = (
        case.optimum(edges=edges, at=at),
        {"candidates": edges, "at": at, "unreachable": "ignore"},
    )
    for method in METHODS:
        found = obnox.center(case.network, case.sites, method=method, backend=backend, **options)
        assert found.value == close(optimum)
        assert float(case.cost(found.edge, found.offset)) == close(optimum)
        assert edges is None or found.edge in edges
        assert at == "edges" or found.vertex is not None
    assert obnox.verify(case.network, found, case.sites, **options)


@given(case=cases(points=True), seed=seeds)
def test_region(backend, case, seed):
    optimum, scale = case.optimum(), max(length for _, _, length in case.edges)
    threshold = optimum * (0, 0.3, 0.5, 0.9, 1, 1.1)[seed % 6]
    found = obnox.region(case.network, case.sites, at_least=threshold, unreachable="ignore", backend=backend)
    assert found.length == pytest.approx(case.length_at_least(threshold), abs=1e-9 * scale)
    assert found.length == pytest.approx(sum(s.end - s.start for s in found), abs=1e-12 * scale)
    assert bool(found) == (threshold <= optimum)
    for stretch in found:
        for offset in (stretch.start, (stretch.start + stretch.end) / 2, stretch.end):
            assert case.cost(stretch.edge, offset) >= threshold * (1 - 1e-8)


def test_region_lists_a_vertex_that_just_qualifies_once():
    assert [(s.start, s.end) for s in obnox.region(ROAD, {0: 1.5, 2: 1}, at_least=6)] == [(4, 4)]
    assert list(obnox.region(ROAD, [0], at_least=4)) == [(1, 1, 2, 0, 6)]
    assert obnox.region(ROAD, [0], at_least=3, candidates=[0]).length == 1
    assert len(obnox.region(ROAD, [0], at_least=1e308)) == 0


@given(case=cases(points=True), seed=seeds)
def test_alternatives_are_greedy_and_apart(backend, case, seed):
    apart = (max(length for _, _, length in case.edges) or 1) * (0.25, 0.5, 1, 2)[seed % 4]
    where = {"at": ("edges", "vertices")[seed % 5 == 0]}
    edges = some_edges(case, seed) if seed % 3 == 0 else None
    options = {
        "unreachable": "ignore",
        "backend": backend,
        "candidates": edges,
        "method": METHODS[seed % 7 % 6],
    }
    found = obnox.alternatives(case.network, case.sites, k=4, apart=apart, **where, **options)
    points = [obnox.Point(c.edge, c.offset) for c in found]
    loose, strict = (Fraction(apart) * (1 + Fraction(sign, 10**10)) for sign in (-1, 1))
    for rank, center in enumerate(found):
        most, least = (
            case.optimum(edges=edges, away_from=points[:rank], apart=a, **where) for a in (loose, strict)
        )
        assert least * (1 - 1e-9) <= center.value <= most * (1 + 1e-9)
    assert all(case.distance(a, b.edge, b.offset) >= loose for a, b in combinations(points, 2))
    assert len(found) == 4 or case.optimum(edges=edges, away_from=points, apart=strict, **where) == -1


def test_alternatives_may_be_exactly_apart():
    found = obnox.alternatives(ROAD, [0], k=9, apart=5)
    assert [c.value for c in found] == [10, 5, 0]


def test_compare_times_each_pair_and_explains_a_refusal():
    u, v = np.triu_indices(5, 1)
    network = obnox.Network.from_arrays(u, v, u + v)
    found = obnox.compare(
        network, [0, 1], methods=["auto", "planar"], backends=["builtin", "igraph"], repeat=1
    )
    assert [(t.method, t.backend, t.value) for t in found.trials[:2]] == [
        ("auto", "builtin", 7),
        ("auto", "igraph", 7),
    ]
    assert all("not planar" in trial.error for trial in found.trials[2:])
    assert found.agree
    assert str(found).count("not planar") == 1
    assert str(found).endswith("The values agree.")
    wrong = obnox.Comparison((found.trials[0], found.trials[1]._replace(value=7.001)))
    assert not wrong.agree
    assert "DISAGREE" in str(wrong)


def test_compare_says_where_the_time_went_and_who_supplied_what(tmp_path):
    found = obnox.compare(ROAD, [0], methods=["auto", "treewidth"], backends=["igraph", "networkx"], repeat=3)
    frame = found.to_dataframe()
    parts = frame[["conversion", "shortest_paths", "planar_embedding", "tree_decomposition", "own"]]
    assert parts.sum(axis=1).tolist() == pytest.approx(frame["seconds"].tolist())
    assert (parts > 0).to_numpy().tolist() == [[1, 1, 0, 0, 1]] * 2 + [[1, 1, 0, 1, 1]] * 2
    assert frame["tree_decomposition_by"].tolist()[2:] == ["builtin", "networkx"]
    assert (frame["width"][3], frame["searches"][0], frame["repeats"][0]) == (1, 1, 3)
    assert frame["later"].notna().tolist() == [False, False, True, True]
    assert frame["seconds"].between(frame["fastest"], frame["slowest"]).all()
    obnox.write(found, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[0] == ",".join(frame.columns)
    assert len(found.plot().patches) == 4 * 5


def test_compare_stops_a_trial_at_its_time_limit():
    found = obnox.compare(ROAD, methods=["exhaustive"], backends=["builtin"], time_limit=0)
    assert (found.trials[0].error, str(found).splitlines()[-1]) == ("It took over 0 s.", "Nothing could run.")
