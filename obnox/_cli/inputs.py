"""From flags to the arguments of the questions."""

import os
from argparse import Namespace
from typing import Any

from obnox._api import sites as site_arguments
from obnox._api.instance import Options
from obnox._errors import ObnoxError
from obnox._io import layers
from obnox._io.edge_list import read_edge_names
from obnox._io.formats import read
from obnox._io.sites import SiteTable, read_sites
from obnox._io.text import suffix_of
from obnox._network.ids import integer_id
from obnox._network.model import Model
from obnox._network.network import model_of


class Inputs:
    """The network, the sites placed on it once, and the options that every question takes."""

    def __init__(self, flags: Namespace) -> None:
        self.network = read(
            flags.network,
            flags.length,
            format=flags.format,
            nodes=flags.nodes,
            crs=flags.crs,
            layer=flags.layer,
            ends=flags.ends,
            arcs=flags.arcs,
            directed=False if flags.undirected else None,
            encoding=flags.encoding,
            decimal=flags.decimal,
        )
        self.model = model_of(self.network)
        self.sites = site_arguments.resolve(self.model, _site_table(flags), flags.site_weight)
        ids = self.model.ids
        self.site_names = {ids.vertex_id(vertex): name for vertex, name in self.sites.vertex_names.items()}
        self.options = Options(
            unreachable=flags.unreachable,
            candidates=_candidates(self.model, flags.candidates or [], flags.encoding),
            within=flags.within and layers.read_layer(flags.within, encoding=flags.encoding),
            avoid=flags.avoid and layers.read_layer(flags.avoid, encoding=flags.encoding),
            at=flags.at,
        )


def _is_file(word: str) -> bool:
    return os.path.exists(word) or suffix_of(word)[1:].isalpha() or os.sep in word


def _site_table(flags: Namespace) -> SiteTable | None:
    if flags.sites is None:
        return None
    if _is_file(flags.sites):
        return read_sites(
            flags.sites,
            crs=flags.sites_crs,
            layer=flags.sites_layer,
            encoding=flags.encoding,
            decimal=flags.decimal,
        )
    vertices = [word.strip() for word in flags.sites.split(",")]
    return SiteTable(
        vertices, None, vertices, places=[f"--sites {flags.sites} is not a file"] * len(vertices)
    )


def _candidates(model: Model, given: list[str], encoding: str | None) -> Any:
    if all("=" in word and not os.path.exists(word) for word in given):
        values: dict[str, list[str]] = {}
        for name, _, listed in (word.partition("=") for word in given):
            values.setdefault(name, []).extend({listed, *(value.strip() for value in listed.split(","))})
        return values or None
    if len(given) > 1:
        raise ObnoxError("--candidates can be repeated only in the form NAME=VALUE.")
    (word,) = given
    if suffix_of(word) in layers.SUFFIXES:
        return layers.read_layer(word, encoding=encoding)
    if _is_file(word):
        return [_edge(model, *row) for row in read_edge_names(word, encoding)]
    if word in model.source.edge_attributes() or not ("," in word or any(map(str.isdigit, word))):
        return word
    return [_edge(model, "--candidates", [cell.strip()]) for cell in word.split(",")]


def _edge(model: Model, where: str, cells: list[str]) -> Any:
    """The edge that one or two cells of text name."""
    ids = model.ids
    edge: Any = cells[0] if integer_id(cells[0]) is None else integer_id(cells[0])
    if len(cells) == 2:
        ends = zip(cells, map(ids.find_vertex_by_text, cells), strict=True)
        edge = tuple(text if position is None else ids.vertex_id(position) for text, position in ends)
    try:
        ids.edge_positions(edge)
    except ObnoxError as error:
        raise ObnoxError(f"{where}: {error}") from None
    return edge
