"""Finds the backends, ours and those of other packages, through pluggy."""

import importlib
import importlib.metadata
from dataclasses import dataclass
from functools import cache

import pluggy

from obnox._errors import ObnoxError, choices
from obnox._graph.source import Source
from obnox.backends import _builtin, _graph_tool, _hooks, _igraph, _networkx
from obnox.backends._protocol import SERVICES, Backend
from obnox.backends._services import Services

ENTRY_POINT_GROUP = "obnox.backends"


@dataclass(frozen=True)
class BackendInfo:
    """One row of `available`."""

    name: str
    supplies: tuple[str, ...]
    """The services that it implements itself. ``builtin`` supplies the others."""
    version: str | None
    """Of its library, if it has one."""
    problem: str | None
    """Why it cannot be used, and what to do; None if it can."""
    directed: bool = False
    """Whether it can follow one-way streets."""


class Registry:
    """The backends by name, and what went wrong with the plugins that gave none."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("obnox")
        self._manager.add_hookspecs(_hooks)
        self.backends: dict[str, Backend] = {}
        self.broken: dict[str, str] = {}
        for module in (_builtin, _igraph, _graph_tool, _networkx):
            self.add(module)
        for entry in importlib.metadata.entry_points(group=ENTRY_POINT_GROUP):
            try:
                self.add(entry.load())
            except (Exception, SystemExit) as error:  # one plugin's fault must not cost the others
                self.broken[entry.name] = (
                    f"The plugin {entry.value!r} failed to load ({type(error).__name__}: {error}). "
                    "Reinstall or remove its package."
                )

    def add(self, plugin: object) -> None:
        """Register a plugin and call its hook alone, so that a failure is known to be its own."""
        others = self._manager.get_plugins()
        self._manager.register(plugin)
        try:
            found = self._manager.subset_hook_caller("obnox_backend", remove_plugins=others)()
            if len(found) != 1 or not isinstance(found[0], Backend):
                raise ObnoxError("A plugin needs an @hookimpl obnox_backend() that returns a Backend")
            if found[0].name in {"auto", *self.backends}:
                raise ObnoxError(f"The backend name {found[0].name!r} is taken")
        except BaseException:
            self._manager.unregister(plugin)
            raise
        self.backends[found[0].name] = found[0]

    def get(self, name: str) -> Backend:
        """The backend of that name, with its library imported."""
        if isinstance(name, str) and name not in self.backends and name in self.broken:
            raise ObnoxError(self.broken[name])
        if not isinstance(name, str) or name not in {"auto", *self.backends}:
            raise ObnoxError(f"There is no backend {name!r}. {choices(name, ['auto', *self.backends])}")
        backend = self.backends["builtin" if name == "auto" else name]  # no library searches faster
        if backend.library is not None:
            try:
                importlib.import_module(backend.library)
            except Exception as error:
                way_out = backend.install or f"pip install {backend.library}"
                raise ObnoxError(
                    f"The backend {name!r} needs {backend.library}, which did not import ({error}). "
                    f"Install it with: {way_out}"
                ) from error
        return backend


@cache
def registry() -> Registry:
    """The registry of this process."""
    return Registry()


def register(plugin: object) -> None:
    """Add a plugin that has no entry point: a module or object with an ``obnox_backend`` hook."""
    registry().add(plugin)


def services(name: str) -> Services:
    """Fresh services for one solve."""
    return Services(registry().get(name), registry().get("builtin"))


def source_of(graph: object) -> Source | None:
    """`graph` as seen by the first backend that knows its kind."""
    failure: Exception | None = None
    for backend in registry().backends.values():
        try:
            if (source := backend.source(graph)) is not None:
                return source
        except ObnoxError:
            raise
        except Exception as error:  # another backend may still know it
            failure = error
    if failure is not None:
        raise ObnoxError(f"A backend failed to read this {type(graph).__name__}: {failure!r}") from failure
    return None


def available() -> list[BackendInfo]:
    """Every registered backend, usable or not. This imports their libraries."""
    rows = []
    for name, backend in registry().backends.items():
        version = problem = None
        try:
            registry().get(name)
            if backend.library is not None:
                words = str(getattr(importlib.import_module(backend.library), "__version__", "")).split()
                version = words[0] if words else None
        except ObnoxError as error:
            problem = str(error)
        supplies = tuple(filter(backend.supplies, SERVICES))
        rows.append(BackendInfo(name, supplies, version, problem, backend.supplies("directed_paths")))
    return rows + [BackendInfo(name, (), None, problem) for name, problem in registry().broken.items()]
