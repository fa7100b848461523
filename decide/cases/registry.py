"""The plug-in registry: users' utilities, weightings, criteria and problems, and those of entry points."""

import inspect
import threading
import warnings
from dataclasses import MISSING, dataclass, fields
from importlib.metadata import entry_points
from typing import Any, Self, get_type_hints

from pydantic import Field

from decide.cases.fields import NumberOrPercent
from preferences.arrays import PerCase

GROUP = "decide.plugins"


@dataclass(frozen=True, eq=False)
class Plugin:
    """A user's dataclass under its name in cases. `keys` holds each field's type and default, for pydantic."""

    name: str
    role: type
    cls: type
    keys: dict[str, tuple[Any, Any]]

    @classmethod
    def of(cls, name: str, role: type, given: Any) -> Self:
        hints, keys = get_type_hints(given), {}
        for field in fields(given):
            if field.init and field.name != "preference":
                default = ... if field.default is MISSING else field.default
                if field.default_factory is not MISSING:
                    default = Field(default_factory=field.default_factory)
                keys[field.name] = _KEY_TYPES.get(hints[field.name], hints[field.name]), default
        return cls(name, role, given, keys)


_KEY_TYPES: dict[Any, Any] = {float: NumberOrPercent, float | None: NumberOrPercent | None, PerCase: NumberOrPercent}
_PLUGINS: dict[tuple[type, str], Plugin] = {}
_LOADED: set[str] = set()
_LOADING = threading.RLock()


def add(plugin: Plugin) -> None:
    """Make a plug-in known, in place of any other of its role and name."""
    _PLUGINS[plugin.role, plugin.name] = plugin


def registered(role: type | None = None) -> tuple[Plugin, ...]:
    """Return the plug-ins, or those of one role. Installed ones are loaded on the first call."""
    with _LOADING:
        if GROUP not in _LOADED:
            _LOADED.add(GROUP)
            _load_installed()
        return tuple(plugin for plugin in _PLUGINS.values() if role in (None, plugin.role))


def _load_installed() -> None:
    for entry in entry_points(group=GROUP):
        try:
            if inspect.isfunction(loaded := entry.load()):
                loaded()
        except Exception as error:  # noqa: BLE001 - one broken package must not stop the cases that do not use it
            warnings.warn(f"the plug-in {entry.name} ({entry.value}) could not be loaded: {error!r}", stacklevel=1)
