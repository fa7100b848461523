"""Registering users' classes, loading the files that do so, and sending them to other processes."""

import inspect
import pickle
import secrets
import sys
import traceback
from dataclasses import is_dataclass
from functools import lru_cache
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

from pydantic import PydanticUserError, TypeAdapter

from decide.cases import registry
from decide.cases.fields import Section, keyword
from decide.cases.preferences import BUILT_IN_PARTS, CHOOSING
from decide.cases.registry import Plugin
from decide.files.journal import fingerprint
from decide.kinds import BUILT_IN
from preferences import Criterion, Utility, Weighting
from preferences.errors import InputError
from problems import Problem

#: So that no module of the same name is displaced.
_PREFIX = "decide_plugin_"


def register(name: str, cls: type[Utility | Weighting | Criterion | Problem]) -> None:
    """Let cases name a class of your own, which must be a dataclass.

    The fields of a `Utility`, a `Weighting` or a `Criterion` become keys of [preference]. Those of a `Problem`
    become top-level keys, and its `preference` is built from [preference].

    Parameters
    ----------
    name
        The word that cases will use.
    cls
        A dataclass that subclasses `Utility`, `Weighting`, `Criterion` or `Problem`.

    Returns
    -------
    None
        The name is known from then on, in this process.

    Raises
    ------
    ValueError
        For a name that is taken, or a field that a case cannot hold.

    Examples
    --------
    >>> @dataclass(frozen=True)
    ... class Squared(preferences.Weighting):
    ...     def __call__(self, probability):
    ...         return probability**2
    >>> decide.register("squared", Squared)
    """
    role = next((role for role in (*BUILT_IN_PARTS, Problem) if inspect.isclass(cls) and issubclass(cls, role)), None)
    if role is None or not is_dataclass(cls):
        raise InputError(
            f"{cls!r} cannot be registered; give a dataclass that subclasses Utility, Weighting, Criterion or Problem"
        )
    if inspect.isabstract(cls):
        raise InputError(
            f"{cls.__name__} cannot be registered; define its {', '.join(sorted(cls.__abstractmethods__))}"
        )
    if not isinstance(name, str) or not keyword(name):
        raise InputError(f'the name is {name!r}; give the word that cases will use, such as "my-model"')
    try:
        plugin = Plugin.of(keyword(name), role, cls)
    except NameError as error:
        raise InputError(f"the field types of {cls.__name__} cannot be read: {error}") from None
    _check_name(plugin)
    _check_keys(plugin)
    registry.add(plugin)


def _check_name(plugin: Plugin) -> None:
    built_in = BUILT_IN if plugin.role is Problem else BUILT_IN_PARTS[plugin.role]
    # A class may take the place of its own earlier definition, as when a notebook's cell is run again.
    taken = any(
        each.name == plugin.name and each.cls.__qualname__ != plugin.cls.__qualname__
        for each in registry.registered(plugin.role)
    )
    if taken or plugin.name in built_in:
        raise InputError(f"there is already a {plugin.role.__name__.lower()} called '{plugin.name}'; give another name")


def _check_keys(plugin: Plugin) -> None:
    reserved = ("problem", "report") if plugin.role is Problem else CHOOSING
    for name, (annotation, _) in plugin.keys.items():
        field = f"the field '{name}' of {plugin.cls.__name__}"
        if name in reserved or name.startswith("_") or hasattr(Section, name):
            raise InputError(f"{field} cannot be a key of a case; rename it")
        try:
            TypeAdapter(annotation).json_schema()
        except PydanticUserError:
            raise InputError(f"{field} has a type that a case cannot hold; use numbers, text, bool or lists") from None


def load_file(path: Path) -> None:
    """Run a file of Python that registers something. It can import the modules beside it."""
    if not path.is_file():
        raise InputError(f"there is no file {path}; check the name and the folder")
    name = _PREFIX + path.stem
    loader = SourceFileLoader(name, str(path.resolve()))
    spec = spec_from_loader(name, loader)
    assert spec is not None
    sys.modules[name] = module = module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))
    try:
        loader.exec_module(module)
    except Exception as error:  # noqa: BLE001 - the user's code may raise anything
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == loader.path]
        where = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"the plug-in {where} failed: {type(error).__name__}: {error}") from None


def code_in_use(*, with_neighbours: bool = False) -> dict[str, str]:
    """Return a digest of each file of the plug-ins' code: theirs, and what has been imported from their folders.

    Their neighbours are the other modules there, which they may import later.
    """
    modules = {
        name: Path(file) for name, each in list(sys.modules.items()) if (file := getattr(each, "__file__", None))
    }
    found, files = {}, {file for name, file in modules.items() if name.startswith(_PREFIX)}
    for plugin in registry.registered():
        if plugin.cls.__module__ in modules:
            files.add(modules[plugin.cls.__module__])
        else:  # a notebook's class, which may have changed unseen
            found[plugin.name] = secrets.token_hex()
    for folder in {file.parent for file in files if file.parent.name != "site-packages"}:
        inside = (file for file in modules.values() if file.is_relative_to(folder))
        files |= {file for file in inside if "site-packages" not in file.relative_to(folder).parts}
        files |= set(folder.glob("*.py")) if with_neighbours else set()
    return found | {str(file): fingerprint(file.read_bytes() if file.is_file() else None) for file in files}


def packed() -> bytes:
    """Return the plug-ins with their code, since a worker may have no way to import it. Needs Dask."""
    import cloudpickle

    plugins = registry.registered()
    names = {cls.__module__ for plugin in plugins for cls in plugin.cls.__mro__}
    libraries = {"decide", "problems", "preferences", *sys.stdlib_module_names}
    modules = [sys.modules[name] for name in names & sys.modules.keys() if name.partition(".")[0] not in libraries]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(plugins))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"the plug-ins cannot be sent to workers ({error}); run without Dask") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=1)
def unpack(content: bytes) -> None:
    """Register, on a worker, what `packed` gave."""
    registry.registered()  # installed ones first, so that the sender's replace them
    for plugin in pickle.loads(content):
        registry.add(plugin)
