"""Find the point of a network farthest from weighted sites.

The cost of a point is the least ``weight * distance`` over the sites, and an obnoxious center is a
point of largest cost. A **larger** weight makes a site matter **less**. Start with `center`.
"""

from obnox import backends
from obnox._api.adding import add_sites
from obnox._api.centers import all_centers, alternatives, center, edge_center
from obnox._api.checks import cost, nearest, verify
from obnox._api.comparing import compare
from obnox._api.covering import coverage, covers, region, service_areas
from obnox._api.dispersing import disperse
from obnox._api.network import Network
from obnox._api.placing import insert_center, snap
from obnox._api.reading import read
from obnox._errors import ObnoxError, ObnoxWarning
from obnox._io.instructions import Layer
from obnox._io.sites import read_sites
from obnox._output.files import write
from obnox._output.picture import plot
from obnox._output.webmap import interactive_map
from obnox._results.areas import ServiceArea, ServiceAreas
from obnox._results.comparison import Comparison, Trial
from obnox._results.plan import Plan
from obnox._results.points import Center, Nearest, Point, Snap
from obnox._results.region import Region
from obnox._results.stretches import Stretch

__version__ = "0.1.0"

__all__ = [
    "Center",
    "Comparison",
    "Layer",
    "Nearest",
    "Network",
    "ObnoxError",
    "ObnoxWarning",
    "Plan",
    "Point",
    "Region",
    "ServiceArea",
    "ServiceAreas",
    "Snap",
    "Stretch",
    "Trial",
    "add_sites",
    "all_centers",
    "alternatives",
    "backends",
    "center",
    "compare",
    "cost",
    "coverage",
    "covers",
    "disperse",
    "edge_center",
    "insert_center",
    "interactive_map",
    "nearest",
    "plot",
    "read",
    "read_sites",
    "region",
    "service_areas",
    "snap",
    "verify",
    "write",
]
