"""Small random maps, and the straight-line cost by GEOS."""

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely

import obnox

UTM, EAST, NORTH = "EPSG:32635", 500_000, 6_700_000


def layer(*shapes, crs=UTM, **columns):
    geometry = gpd.GeoSeries(list(shapes), crs=UTM).translate(EAST, NORTH)
    return gpd.GeoDataFrame(columns, geometry=geometry).to_crs(crs)


def line(*points):
    return shapely.LineString(points)


def points(*places, **columns):
    return layer(*shapely.points(places), **columns)


def town(crs=UTM):
    """A bent main street, a lane from its bend, and a bridge that crosses it without a junction."""
    streets = (
        line((0, 0), (100, 0), (100, 300)),
        line((100, 0), (150, 0)),
        line((150, 0), (150, 50), (60, 50)),
    )
    return layer(*streets, crs=crs, name=["Main", "Lane", "Bridge"], minutes=[8, 1, 2])


MARKUP = "</script><img src=x onerror=alert(1)> $\\frac{$"
SCHOOL = layer(shapely.Point(0, 0), name=[MARKUP])
RULES = {  # beside the town's streets: a house, and a park with a pond
    "setback": [(points((30, 200)), 40)],
    "avoid": layer(shapely.box(115, 115, 175, 175) - shapely.box(135, 135, 155, 155)),
    "within": layer(shapely.box(-50, -20, 200, 320)),
}


def grid(side):
    """Blocks of 100 m, from the corner of the other maps."""
    ids = np.arange(side * side).reshape(side, side)
    u, v = np.r_[ids[:, :-1].ravel(), ids[:-1].ravel()], np.r_[ids[:, 1:].ravel(), ids[1:].ravel()]
    xy = np.column_stack([ids.ravel() % side, ids.ravel() // side]) * 100.0 + (EAST, NORTH)
    lines = shapely.linestrings(np.stack([xy[u], xy[v]], axis=1))
    return obnox.Network.from_graph(gpd.GeoDataFrame(geometry=lines, crs=UTM))


def random_map(seed):
    """A graph of bent streets, and sites of every shape. On every other map all lies on a coarse lattice,
    so that streets run along walls and through corners."""
    random = np.random.default_rng(seed)

    def places(count, near=None):
        xy = (
            random.uniform(0, 200, (count, 2)) if near is None else near + random.uniform(-50, 50, (count, 2))
        )
        return np.round(xy / 25) * 25 if seed % 2 else xy

    xy, graph = places(7), nx.MultiGraph(crs=UTM)
    graph.add_nodes_from((i, {"x": EAST + x, "y": NORTH + y}) for i, (x, y) in enumerate(xy))
    for u, v in [*((i, random.integers(i)) for i in range(1, 7)), *random.integers(7, size=(2, 2))]:
        u, v = sorted((int(u), int(v)))
        course = line(*np.r_[[xy[u]], places(random.integers(3), xy[u]), [xy[v]]] + (EAST, NORTH))
        if not any(
            course.equals(other["geometry"]) for other in graph.get_edge_data(u, v, default={}).values()
        ):
            graph.add_edge(u, v, length=course.length, geometry=course)

    shapes = []
    for kind in random.integers(6, size=random.integers(1, 9)):
        near = places(1)[0]
        hull = shapely.convex_hull(shapely.multipoints(places(4, near)))
        yard = shapely.box(*near - 50, *near + 50) - shapely.box(*near - 25, *near + 25)
        others = shapely.multipoints(places(2)), shapely.GeometryCollection([hull, shapely.Point(near)])
        shapes.append((shapely.Point(near), line(*places(3, near)), hull, yard, *others)[kind])
    weights = [[1.0], [0.5, 1.0, 2.0], random.lognormal(0, 2, 9)][random.integers(3)]
    return graph, layer(*shapes, weight=random.choice(weights, len(shapes))), random


def delayed_map(seed):
    graph, sites, random = random_map(seed)
    return graph, sites.assign(late=random.choice([0, 5, 40, 150], len(sites)))


def straight_cost(sites, xy):
    distances = shapely.distance(shapely.points(np.atleast_2d(xy))[:, None], np.asarray(sites.geometry))
    return (distances * sites["weight"].to_numpy()).min(axis=1)


def samples(graph, spacing=0.5):
    """Points along every edge: the edges, offsets and coordinates."""
    edges, offsets, xy = [], [], []
    for *edge, course in graph.edges(keys=True, data="geometry"):
        along = np.linspace(0, course.length, int(course.length / spacing) + 2)
        edges += [tuple(edge)] * len(along)
        offsets.append(along)
        xy.append(shapely.get_coordinates(shapely.line_interpolate_point(course, along)))
    return edges, np.concatenate(offsets), np.concatenate(xy)


def largest_straight_cost(sites, courses):
    """Halve each step for as long as convexity leaves room for more than the best so far."""
    xy, of = shapely.get_coordinates(np.array(courses), return_index=True)
    step, weights = np.flatnonzero(of[1:] == of[:-1]), sites["weight"].to_numpy()
    parts, owner = shapely.get_parts(np.asarray(sites.geometry), return_index=True)
    rings = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    rings, of_ring = shapely.get_parts(rings, return_index=True)
    corners, of = shapely.get_coordinates(rings, return_index=True)
    last = np.where(np.r_[of[1:] == of[:-1], False], np.arange(len(of)) + 1, np.arange(len(of)))
    sides, weights = shapely.linestrings(np.stack([corners, corners[last]], 1)), weights[owner[of_ring[of]]]
    a, b, best = xy[step], xy[step + 1], straight_cost(sites, xy).max()
    for _ in range(36):
        at_a, at_b = (shapely.distance(shapely.points(end)[:, None], sides) * weights for end in (a, b))
        buried = shapely.covers(parts, shapely.linestrings(np.stack([a, b], 1))[:, None]).any(axis=1)
        open_ = (np.maximum(at_a, at_b).min(axis=1) > best * (1 + 1e-9) + 1e-7) & ~buried
        if not open_.any():
            break
        a, b = a[open_], b[open_]
        middle = (a + b) / 2
        a, b, best = np.r_[a, middle], np.r_[middle, b], max(best, straight_cost(sites, middle).max())
    return best


def held_by(region, edges, offsets):
    """Whether each of some points lies in a Region, give or take a micrometre."""
    found, edges = np.zeros(len(edges), bool), np.fromiter(edges, object)
    for stretch in region:
        own = np.array([edge == stretch.edge for edge in edges])
        found |= own & (stretch.start - 1e-6 <= offsets) & (offsets <= stretch.end + 1e-6)
    return found


def flawed_map(seed):
    """A clean graph; the same streets as a careless layer; and some sites.

    The rows of the grid are straight, so that side streets land in the middle of long lines.
    """
    random, clean, shapes = np.random.default_rng(seed), nx.Graph(crs=UTM), []
    x, y = np.cumsum(random.uniform(60, 140, (2, 4)), axis=1)
    clean.add_nodes_from(((i, j), {"x": EAST + x[i], "y": NORTH + y[j]}) for i in range(4) for j in range(4))

    def careless(*corners):
        shapes.append(line(*(np.array(corners) + random.uniform(-0.002, 0.002, (len(corners), 2)))))
        shapes[-1] = shapes[-1].reverse() if random.random() < 0.5 else shapes[-1]

    for j in range(4):
        clean.add_weighted_edges_from((((i, j), (i + 1, j), x[i + 1] - x[i]) for i in range(3)), "length")
        careless((x[0], y[j]), (x[3], y[j]))
        if random.random() < 0.5:  # a second name for a part of it
            careless(*((at, y[j]) for at in random.uniform(x[:-1] + 5, x[1:] - 5)))
    for i, j in [(i, j) for i in range(4) for j in range(3) if i == 0 or random.random() < 0.7]:
        corners = (x[i], y[j]), (x[i] + random.uniform(-20, 20), (y[j] + y[j + 1]) / 2), (x[i], y[j + 1])
        course = line(*np.add(corners, (EAST, NORTH)))
        clean.add_edge((i, j), (i, j + 1), length=course.length, geometry=course)
        for _ in range(random.integers(1, 3)):  # some are there twice
            careless(*corners)
    sites = points(*random.uniform(60, 400, (3, 2)), weight=[1, 0.5, 2])
    names = [f"Street {i}" for i in range(len(shapes))]
    return clean, layer(*(shapes[i] for i in random.permutation(len(shapes))), name=names), sites
