"""Run every experiment, or those named, into out/experiments."""

import sys
from importlib import import_module

from experiments.common import OUT

NAMES = (
    "resale_2020",
    "investor_2017",
    "combined_2015",
    "death_bonds",
    "insured_loans",
    "studies",
    "attitudes",
    "drivers",
    "planning",
    "diagnoses",
    "outlooks",
    "people",
    "populations",
)

if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"experiments.{name}")
        (OUT / f"{name}.md").write_text(
            "\n".join([f"# {(module.__doc__ or name).splitlines()[0]}\n", *module.run()]), encoding="utf-8"
        )
        print(f"Wrote {OUT / name}.md")
