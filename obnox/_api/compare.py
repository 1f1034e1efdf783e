"""Time methods and backends on the caller's own network, and check that they agree."""

import math
import statistics
import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from obnox._api.centers import center
from obnox._api.instance import Instance, Options
from obnox._api.network import network_of
from obnox._costs.cost import TOLERANCE
from obnox._errors import ObnoxError
from obnox._methods import METHODS
from obnox._network.columns import one_of, whole_number
from obnox._progress import report
from obnox.backends._registry import available, services


class Trial(NamedTuple):
    """One method on one backend: its median time and value, or why it could not run."""

    method: str
    backend: str
    seconds: float | None
    value: float | None
    error: str | None


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`. It prints as a table."""

    __module__ = "obnox"

    trials: tuple[Trial, ...]

    @property
    def agree(self) -> bool:
        """Whether some trial ran, and all that ran found the same value to 1e-9 relative."""
        values = [trial.value for trial in self.trials if trial.value is not None]
        return bool(values) and math.isclose(min(values), max(values), rel_tol=TOLERANCE)

    def __str__(self) -> str:
        fastest = min((trial.seconds for trial in self.trials if trial.seconds), default=1.0)
        wide = max((len(trial.backend) for trial in self.trials), default=0) + 2
        rows = [f"{'method':19}{'backend':{max(wide, 9)}}{'seconds':>10}{'ratio':>9}  value"]
        for method, backend, seconds, value, error in self.trials:
            outcome = error if seconds is None else f"{seconds:10.4f}{seconds / fastest:9.1f}  {value:.12g}"
            rows.append(f"{method:19}{backend:{max(wide, 9)}}{outcome}")
        if all(trial.error for trial in self.trials):
            return "\n".join([*rows, "Nothing could run."])
        return "\n".join([*rows, "The values agree." if self.agree else "The values DISAGREE."])


def compare(
    graph: Any,
    sites: Any = None,
    *,
    methods: Iterable[str] = ("auto", "randomized"),
    backends: Iterable[str] | None = None,
    repeat: int = 3,
    **options: Any,
) -> Comparison:
    """Solve with each of `methods` on each of `backends`, by default all that are installed.

    The graph is converted once. Each pair is run once to warm up and then timed `repeat` times. A method
    that refuses the network gets its reason in the table. The other arguments are those of `center`.

    Examples
    --------
    >>> import obnox
    >>> obnox.compare(obnox.Network.from_arrays([0], [1], [9.0]), backends=["builtin"]).agree
    True
    """
    for single in options.keys() & {"method", "backend"}:
        raise ObnoxError(f"compare takes a list, {single}s=, in place of {single}=.")
    if options.get("distance") == "straight":
        raise ObnoxError(
            "Straight distance has one method and uses no backend, so there is nothing to compare."
        )
    methods = [one_of(method, "method", METHODS) for method in _names(methods)]
    usable = (
        (info.name for info in available() if info.problem is None) if backends is None else _names(backends)
    )
    backends = [services(name).backend.name for name in usable]
    repeat = whole_number(repeat, "repeat", 1)
    own = {"treewidth": "decomposition", "planar": "embedding", "planar-randomized": "embedding"}
    structures = {name: options.pop(name, None) for name in set(own.values())}

    instance = Instance(graph, sites, Options(**options))  # type: ignore[typeddict-item]
    instance.open_stretches()  # faults of the input are errors, not rows
    network = network_of(instance.model)
    shared: dict[str, Any] = {**options, "length": None, "site_weight": None}
    trials = []
    for method, backend in product(methods, backends):
        report(f"{method} on {backend}")
        extra: dict[str, Any] = {own[method]: structures[own[method]]} if method in own else {}
        times = []
        try:
            for _ in range(repeat + 1):
                start = time.perf_counter()
                found = center(network, instance.sites, method=method, backend=backend, **shared, **extra)
                times.append(time.perf_counter() - start)
            trials.append(Trial(method, backend, statistics.median(times[1:]), found.value, None))
        except ObnoxError as error:
            trials.append(Trial(method, backend, None, None, str(error)))
    return Comparison(tuple(trials))


def _names(given: Iterable[str]) -> Iterable[str]:
    return [given] if isinstance(given, str) else given
