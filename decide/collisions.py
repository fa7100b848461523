"""Importing this says so if an application's own `problems` or `preferences` hides our package of that name."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec

# Each package, and a module that only ours has. Nothing is imported, since that would run the application's code.
for package, ours in (("preferences", "weightings"), ("problems", "sale_flows")):
    spec = getattr(sys.modules[package], "__spec__", None) if package in sys.modules else find_spec(package)
    if spec is None or not PathFinder.find_spec(ours, list(spec.submodule_search_locations or [])):
        raise ImportError(
            f"viatical-decide needs its own package '{package}', but that name is taken by "
            f"{getattr(spec, 'origin', None) or 'another module'}. Rename that module, or move it into a package of "
            f"yours (myapp.{package}); or run the `decide` command in a process of its own.",
            name=package,
        )
