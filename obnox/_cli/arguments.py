"""The command line's flags and help."""

import argparse
from collections.abc import Callable
from typing import Any

from obnox import __version__
from obnox._api.instance import DISTANCES
from obnox._cli.layer_flags import LAYER_FLAGS, Detail, NamesLayer, Once
from obnox._io.formats import FORMATS
from obnox._io.osm.profiles import PROFILES
from obnox._io.speeds import METRES_A_SECOND
from obnox._methods import METHODS

_WEIGHTS = (
    "The cost of a point is the least weight x distance over the sites. A LARGER weight makes a site "
    "matter LESS: a school that needs twice the distance has weight 0.5."
)
_OUT = ".geojson, .gpkg, .parquet, .csv or .xlsx"
_ANY_LAYER = [f"--{name}" for name in LAYER_FLAGS]
_DETAILS = (  # flag, argument of Layer, value, the flags that it may follow, help
    ("--in-layer", "layer", "NAME", _ANY_LAYER, "which layer of a GeoPackage, or sheet of a workbook"),
    ("--where", "where", "NAME=VALUES", _ANY_LAYER, "only the rows with one of these values; != for all others"),
    ("--weight", "weight", "W", ["--sites"], "a number or a column; LARGER makes a site matter LESS"),
    ("--importance", "importance", "I", ["--sites"], "the same for population and the like; larger matters MORE"),
    ("--delay", "delay", "D", ["--sites"], "a number or a column: what is added to their distances"),
    ("--names", "names", "COLUMN", _ANY_LAYER, "the column of names"),
    ("--in-crs", "crs", "CRS", _ANY_LAYER, "its coordinate system, if it states none"),
    ("--by", "by", "LENGTH", ["--beyond", "--near"], "the lengths that D is in, such as minutes"),
)  # fmt: skip

# These were unambiguous when they were released, and other flags have since begun the same way.
_ABBREVIATIONS = {
    "--b": "--backend", "--d": "--decimal", "--n": "--nodes", "--p": "--plot", "--se": "--seed", "--w": "--within",
    "--t": "--tolerance", "--de": "--decimal", "--o": "--out", "--r": "--repeat", "--re": "--repeat",
    "--site-": "--site-weight",
}  # fmt: skip


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="obnox", description=f"Find the point of a network farthest from weighted sites. {_WEIGHTS}"
    )
    top.add_argument("--version", action="version", version=f"obnox {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    solve = _question(commands, "solve", "Find the point of largest cost.")
    solve.add_argument("--all", action="store_true", help="list every point that ties for the best")
    shortlist = _question(commands, "alternatives", "List the best points that are some distance apart.")
    shortlist.add_argument("-k", "--k", type=int, default=5, help="how many at most (default: 5)")
    shortlist.add_argument(
        "--apart", type=float, required=True, metavar="D", help="least distance between two"
    )
    region = _question(commands, "region", "Find every stretch whose cost is at least some value.")
    region.add_argument("--at-least", type=float, required=True, metavar="COST")
    areas = _question(commands, "areas", "Find the streets that each site serves, and how badly.")
    areas.add_argument("--at-least", type=float, metavar="COST", help="only the streets that cost this much")
    for command in (solve, shortlist):
        command.add_argument(
            "--method",
            choices=METHODS,
            default="auto",
            metavar="M",
            help=f"{', '.join(METHODS)}; all are exact",
        )
    for command in (solve, shortlist, region, areas):
        command.add_argument("--backend", default="auto", metavar="B", help="see `obnox backends`")
        command.add_argument("--out", metavar="FILE", help=f"save the result: {_OUT}")
        command.add_argument(
            "--plot", metavar="FILE", help="draw it: .png, .pdf, .svg, or .html for an interactive map"
        )
        command.add_argument(
            "--tiles", metavar="URL", help="a background for the .html map, like https://host/{z}/{x}/{y}.png"
        )
        command.add_argument("--tiles-credit", metavar="TEXT", help="whom the map names for those tiles")

    compare = _question(commands, "compare", "Time methods on backends, and check that they agree.")
    compare.add_argument(
        "--method",
        "--methods",
        nargs="+",
        choices=METHODS,
        default=["auto", "randomized"],
        metavar="M",
        help=f"of {', '.join(METHODS)} (default: the first two)",
    )
    compare.add_argument(
        "--backend", "--backends", nargs="+", metavar="B", help="default: all that are installed"
    )
    compare.add_argument(
        "--repeat", type=int, default=3, metavar="N", help="timed runs after one to warm up (default: 3)"
    )
    compare.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each method on each backend"
    )
    compare.add_argument("--out", metavar="FILE", help="save the table: .csv or .xlsx")
    compare.add_argument("--plot", metavar="FILE", help="draw where the time goes: .png, .pdf or .svg")
    for command in (solve, shortlist, compare):
        command.add_argument("--seed", type=int, default=0, metavar="N", help="for the randomized methods")
        command.add_argument(
            "--memory-limit",
            type=float,
            metavar="BYTES",
            help="for the tables of exhaustive and treewidth (default: 4e9)",
        )

    for command in (solve, shortlist, region, compare):
        known = (
            command._option_string_actions
        )  # argparse has no public way to add a name that stays out of the help
        known.update({short: known[flag] for short, flag in _ABBREVIATIONS.items() if flag in known})

    inspect = _on_a_network(
        commands, "inspect", "Say what was read from a network's file, and what looks amiss."
    )
    inspect.add_argument(
        "--out", metavar="FILE", help=f"save the places of joins, near misses and so on: {_OUT}"
    )
    _reading(inspect)

    backends = commands.add_parser("backends", help="List the backends and what each supplies.")
    backends.add_argument("--json", action="store_true", help="print one JSON object")
    return top


def _on_a_network(commands: Any, name: str, summary: str, more: str = "") -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=f"{summary} {more}", usage="%(prog)s NETWORK [options]"
    )
    command.register("action", None, Once)
    command.add_argument(
        "network",
        metavar="NETWORK",
        help="an OpenStreetMap extract, a line layer, a table of source,target,length, or a graph file",
    )
    command.add_argument("--length", metavar="NAME", help="the column or attribute of edge lengths")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    return command


def _question(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    """A command that takes a network, sites and constraints."""
    command = _on_a_network(commands, name, summary, _WEIGHTS)
    layer: dict[str, Any] = {"action": NamesLayer, "default": []}
    command.add_argument(
        "--sites",
        metavar="LAYER",
        help="points, lines or polygons; osm:KEY or osm:KEY=VALUE,VALUE; a table of vertex[,weight] or "
        "lon,lat[,weight]; or vertices like 3,17,40 (may be repeated; default: every vertex)",
        **layer,
    )
    command.add_argument(
        "--distance",
        choices=DISTANCES,
        default="network",
        metavar="KIND",
        help="network: along the streets (default); straight: as for noise and smell; from-sites, to-sites: "
        "along the streets and by their directions",
    )
    command.add_argument("--site-weight", metavar="NAME", help="the vertex attribute that holds the weights")
    command.add_argument(
        "--site-delay",
        metavar="D",
        help="added to the sites' distances: a number, a column or a vertex attribute",
    )
    command.add_argument(
        "--site-access",
        nargs="?",
        const=True,
        default=False,
        metavar="SPEED",
        help="count each site's way to its street too; at a speed like 20km/h if the lengths are times",
    )
    command.add_argument(
        "--unreachable",
        choices=("raise", "ignore"),
        default="raise",
        help="about edges that no site reaches (default: raise)",
    )

    where = command.add_argument_group("where the point may lie (each may be repeated)").add_argument
    where(
        "--candidates",
        metavar="WHICH",
        help="edges with NAME=VALUE,VALUE or NAME!=VALUE,VALUE, a true-or-false NAME, ids like 0,5,7, or a "
        "table of them; vertex=3,17; or a layer of plots",
        **layer,
    )
    where(
        "--within", metavar="LAYER", help="polygons to stay inside; if repeated, inside any of them", **layer
    )
    where("--avoid", metavar="LAYER", help="polygons to stay out of", **layer)
    for flag, unit, meaning in (
        ("--setback", "METRES", "at least so far from these in a straight line"),
        ("--beyond", "D", "at least so far from these along the streets"),
        ("--near", "D", "at most so far from one of these along the streets"),
    ):
        where(flag, nargs=2, metavar=("LAYER", unit), help=meaning, **layer)
    where(
        "--at",
        choices=("edges", "vertices"),
        default="edges",
        help="anywhere along edges (default), or only at vertices",
    )

    detail = command.add_argument_group("about the LAYER named just before").add_argument
    for flag, dest, value, after, meaning in _DETAILS:
        detail(
            flag,
            dest=dest,
            metavar=value,
            action=Detail,
            const=after,
            default=argparse.SUPPRESS,
            help=meaning,
        )

    files = _reading(command)
    files("--sites-crs", metavar="CRS", help="--in-crs for all sites")
    files("--sites-layer", metavar="NAME", help="--in-layer for all sites")
    files(
        "--snap-to",
        action="append",
        default=[],
        metavar="WHICH",
        help="the edges that sites may be put on, named as for --candidates",
    )
    return command


def _reading(command: argparse.ArgumentParser) -> Callable[..., object]:
    """Add the flags of `obnox.read`. Returns the way to add more to their group."""
    files = command.add_argument_group("reading the files").add_argument
    files(
        "--format", choices=FORMATS, metavar="F", help=f"{', '.join(FORMATS)} (default: by content or name)"
    )
    files(
        "--profile",
        choices=PROFILES,
        metavar="P",
        help=f"of an extract: {', '.join(PROFILES)} (default: driving)",
    )
    files("--nodes", metavar="FILE", help="vertex coordinates: a table of vertex,x,y, DIMACS .co or TNTP")
    files("--crs", help="the network's coordinate system, such as EPSG:4326")
    files("--layer", metavar="NAME", help="the network's layer in a GeoPackage, or sheet in a workbook")
    files(
        "--ends",
        nargs=2,
        metavar=("FROM", "TO"),
        help="the columns of vertices: unusual ones, or a layer's own",
    )
    files(
        "--tolerance",
        type=float,
        metavar="METRES",
        help="the widest gap that lines join across (default: 0.01)",
    )
    files(
        "--speed", metavar="NAME", help="a column of speeds, which makes the lengths seconds of travel_time"
    )
    files("--speed-unit", choices=METRES_A_SECOND, metavar="UNIT", help=", ".join(METRES_A_SECOND))
    files("--arcs", action="store_true", help="the table lists two-way streets once in each direction")
    files("--one-way", metavar="NAME", help="the column that marks one-way streets, if not called oneway")
    files(
        "--reverse-length", metavar="NAME", help="the column of lengths backwards, if not like reverse_cost"
    )
    files("--undirected", action="store_true", help="read one-way arcs as two-way without a note")
    files("--encoding", metavar="NAME", help="the code page of files that are not Unicode, such as cp1250")
    files("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',' where a table leaves it open")
    return files
