"""Finding the plugins, and keeping a broken one from harming the rest."""

from __future__ import annotations

import importlib.util
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pluggy

from declarisk import builtin, hookspecs
from declarisk.problems import InputError, Place, PluginError, Problem, did_you_mean

if TYPE_CHECKING:
    import click

    from declarisk.project.grid import Reader
    from declarisk.project.names import Names
    from declarisk.project.rows import Row
    from declarisk.project.settings import SettingNames
    from declarisk.reporting.renderer import Renderer
    from declarisk.results.method import Method

HOOKS = tuple(name for name in vars(hookspecs) if name.startswith("declarisk_"))


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turn whatever a plugin's code raises, other than bad input, into an error that names it."""
    try:
        yield
    except (InputError, PluginError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{culprit} failed: {_described(error)}") from error


def _described(error: BaseException) -> str:
    """The error, and for a plugin's author the last line of their own code that it passed."""
    homes = (
        (frame.f_globals.get("__name__", ""), frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    )
    own = [(file, line) for module, file, line in homes if module.startswith("declarisk_")]
    where = f" ({Path(own[-1][0]).name}, line {own[-1][1]})" if own else ""
    return f"{type(error).__name__}: {error}{where}"


@dataclass
class Plugin:
    name: str
    version: str
    source: object = None
    built_in: bool = False
    fault: str = ""
    offers: dict[str, list[str]] = field(default_factory=dict)

    @property
    def module(self) -> str:
        """The name of its module, whose catalogue translates its criteria and forms."""
        return getattr(self.source, "__name__", "")


class Registry:
    """The installed plugins and some extra ones: files, modules, or single methods."""

    def __init__(self, extra: Sequence[object] = ()) -> None:
        self._manager = pluggy.PluginManager("declarisk")
        self._manager.add_hookspecs(hookspecs)
        self.plugins: dict[str, Plugin] = {}
        self._owners: dict[tuple[str, str], Plugin] = {}
        self._add("declarisk", metadata.version("declarisk"), lambda: builtin).built_in = True
        points = metadata.entry_points(group="declarisk")
        # Ours come first, so that a stranger's plugin never takes one of their names.
        for point in sorted(points, key=lambda point: (not _is_ours(point), point.name)):
            plugin = self._add(point.name, point.dist.version if point.dist else "", point.load)
            plugin.built_in = _is_ours(point)
        self.extra = [self._add_extra(source) for source in extra]
        if self.extra:
            self.call_all_hooks()
        # A plugin that was asked for by name is never just set aside.
        if faults := [f"the plugin '{p.name}' {p.fault}" for p in self.extra if p.fault]:
            raise PluginError("\n".join(faults))

    def _add_extra(self, source: object) -> Plugin:
        if isinstance(source, str | Path):
            path = Path(source)
            if not path.is_file():
                raise InputError(Problem(Place(str(path)), "there is no such plugin file"))
            if path.suffix.lower() != ".py":
                raise InputError(Problem(Place(str(path)), "a plugin file is a .py file"))
            name = path.resolve().parent.name if path.stem == "__init__" else path.stem
            plugin = self._add(name, "", lambda: _import_file(name, path))
        elif known := [p for p in self.plugins.values() if p.source is source]:
            return known[0]
        else:
            name = str(getattr(source, "__name__", None) or getattr(source, "name", "plugin"))
            is_method = hasattr(source, "evaluate") and not isinstance(source, ModuleType)
            plugin = self._add(name, "", lambda: _OneMethod(source) if is_method else source)
        if not plugin.fault and not self._manager.get_hookcallers(plugin.source):
            plugin.fault = (
                "has no hook; add a function declarisk_methods, marked @declarisk.hookimpl, "
                "that returns a list of its methods"
            )
        return plugin

    def call_all_hooks(self) -> None:
        """A hook is otherwise called, and its fault found, only when its things are needed."""
        for hook in HOOKS:
            getattr(self, hook.removeprefix("declarisk_"))

    def _add(self, name: str, version: str, load: Callable[[], object]) -> Plugin:
        while name in self.plugins:
            name += "+"
        plugin = self.plugins[name] = Plugin(name, version)
        try:
            module = load()
        except (Exception, SystemExit) as error:
            plugin.fault = f"failed to import: {_described(error)}"
            return plugin
        plugin.source = module
        plugin.fault = self._contract_fault(module)
        if not plugin.fault:
            try:
                self._manager.register(module, name)
            except (pluggy.PluginValidationError, ValueError) as error:
                plugin.fault = f"has a faulty hook: {' '.join(str(error).split())}"
        return plugin

    def _contract_fault(self, module: object) -> str:
        wanted, ours = getattr(module, "DECLARISK_API", 1), hookspecs.API_VERSION
        if wanted != ours:
            return (
                f"is written for version {wanted} of the plugin API, and this Declarisk has version "
                f"{ours}; install releases of the two that belong together"
            )
        marked = {
            name: options.get("specname") or name
            for name in dir(module)
            if (options := self._manager.parse_hookimpl_opts(module, name)) is not None
        }
        for name in dir(module):
            if name.startswith("declarisk_") and callable(getattr(module, name)):
                if name in HOOKS and name not in marked:
                    return f"does not mark its hook '{name}'; put @declarisk.hookimpl above it"
                marked.setdefault(name, name)
        for hook in marked.values():
            if hook not in HOOKS:
                return f"has the unknown hook '{hook}'; {did_you_mean(hook, HOOKS)}"
        return ""

    def _collect(self, what: str, names_of: Callable[[Any], Iterable[str]]) -> dict[str, Any]:
        """Call one hook of each sound plugin apart, so that a failure is that plugin's alone."""
        things: dict[str, Any] = {}
        hook = getattr(self._manager.hook, f"declarisk_{what}")
        # In the order of the plugins: `tryfirst` and `trylast` must not win a name.
        order = list(self.plugins)
        for implementation in sorted(
            hook.get_hookimpls(), key=lambda i: order.index(i.plugin_name)
        ):
            plugin = self.plugins[implementation.plugin_name]
            if plugin.fault:
                continue
            try:
                returned = implementation.function()
                if not isinstance(returned, Iterable):
                    raise TypeError(f"the hook must return a list, not {returned!r}")
                pairs = [(name, thing) for thing in returned for name in names_of(thing)]
            except (Exception, SystemExit) as error:
                plugin.fault = f"failed in declarisk_{what}: {_described(error)}"
                continue
            offered = dict(pairs)
            if twice := [name for name, thing in pairs if offered[name] is not thing]:
                plugin.fault = f"offers '{twice[0]}' twice"
            elif taken := [name for name in offered if name in things]:
                owner = self._owners[what, taken[0]].name
                plugin.fault = f"offers '{taken[0]}', which the plugin '{owner}' already has"
            else:
                things |= offered
                plugin.offers.setdefault(what, []).extend(offered)
                self._owners |= {(what, name): plugin for name in offered}
        return things

    def owner(self, what: str, name: str) -> Plugin:
        return self._owners[what, name]

    def refuse_if_broken(self, gap: str) -> None:
        """Something in a project has no plugin: fail if a broken one may be the reason."""
        if faults := [f"The plugin '{p.name}' {p.fault}" for p in self.plugins.values() if p.fault]:
            raise PluginError("\n".join([f"{gap}, perhaps because a plugin is broken.", *faults]))

    @cached_property
    def readers(self) -> dict[str, Reader]:
        return self._collect("readers", lambda reader: reader.suffixes)

    @cached_property
    def criteria(self) -> dict[str, Path]:
        return self._collect("criteria", lambda path: [path.stem])

    @cached_property
    def forms(self) -> dict[str, Path]:
        return self._collect("forms", lambda path: [path.stem])

    @cached_property
    def renderers(self) -> dict[str, Renderer]:
        return self._collect("renderers", lambda renderer: [renderer.format])

    @cached_property
    def commands(self) -> dict[str, click.Command]:
        return self._collect("commands", lambda command: [command.name])

    @cached_property
    def methods(self) -> dict[str, Method]:
        """In the order of the report."""
        from declarisk.project.names import folded
        from declarisk.results.method import declared_name

        methods: dict[str, Method] = self._collect("methods", lambda m: [declared_name(m)])
        sheets = {folded(n): t for t in builtin.core_sheets() for n in _sheet_names(t)}
        for name, method in methods.items():
            claimed = dict(sheets)
            if taken := [
                spelling
                for row_type in method.sheets
                for spelling in _sheet_names(row_type)
                if claimed.setdefault(folded(spelling), row_type) is not row_type
            ]:
                fault = f"declares the sheet '{taken[0]}', a name that is taken"
                self.owner("methods", name).fault = fault
            else:
                sheets = claimed
        sound = [m for name, m in methods.items() if not self.owner("methods", name).fault]
        return {method.name: method for method in sorted(sound, key=lambda m: m.position)}

    @cached_property
    def row_types(self) -> list[type[Row]]:
        """Every declared sheet, in the order of the template."""
        first, *last = builtin.core_sheets()
        declared = (row_type for method in self.methods.values() for row_type in method.sheets)
        return list(dict.fromkeys([first, *declared, *last]))

    @cached_property
    def sheets(self) -> Names[type[Row]]:
        from declarisk.project.names import Names

        return Names((t, t.sheet.name, t.sheet.aliases, t.sheet.module) for t in self.row_types)

    @cached_property
    def settings(self) -> SettingNames:
        from declarisk.project.settings import CORE_SETTINGS, SettingNames

        declared = {s: type(m).__module__ for m in self.methods.values() for s in m.settings}
        return SettingNames(dict.fromkeys(CORE_SETTINGS, "declarisk") | declared)


class _OneMethod:
    DECLARISK_API = hookspecs.API_VERSION

    def __init__(self, method: Any) -> None:
        self._method = method

    @hookspecs.hookimpl
    def declarisk_methods(self) -> list[Method]:
        return [self._method]


def _sheet_names(row_type: type[Row]) -> tuple[str, ...]:
    return (row_type.sheet.name, *row_type.sheet.aliases)


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "declarisk"


def _import_file(plugin: str, path: Path) -> object:
    name = f"declarisk_file_{plugin}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Not through the loader, whose cached bytecode misses an edit made within the same second.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


@cache
def installed() -> Registry:
    return Registry()


def registry_with(extra: Sequence[object]) -> Registry:
    """The installed plugins and the extra ones. Files are imported again only once they change."""
    files = [Path(s) for s in extra if isinstance(s, str | Path) and Path(s).is_file()]
    if len(files) < len(extra):
        return Registry(extra)
    return _with_files(*((p.absolute(), p.read_bytes()) for p in files)) if files else installed()


@lru_cache(maxsize=1)
def _with_files(*files: tuple[Path, bytes]) -> Registry:
    return Registry([path for path, _contents in files])
