"""Print the tables of docs/benchmarks.md. Name some benchmarks to run only those."""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from experiments.benchmarks import (
    answers,
    criteria,
    decisions,
    front,
    households,
    lee_carter,
    people,
    plans,
    policies,
    pool,
    reports,
    start,
    studies,
    tape,
)
from experiments.benchmarks.soak import soak
from experiments.benchmarks.timing import footprint

BENCHMARKS = {
    "answers": (answers.compare, answers.our_negotiation),
    "policies": (policies.compare, None),
    "reports": (reports.compare, None),
    "criteria": (criteria.compare, None),
    "studies": (studies.compare, None),
    "plans": (plans.compare, None),
    "options": (households.compare, households.ours),
    "people": (people.compare, people.ours),
    "pool": (pool.compare, pool.ours),
    "closed-form": (decisions.closed_form, decisions.our_closed_form),
    "piecewise": (decisions.piecewise, decisions.our_piecewise),
    "front": (front.compare, front.ours),
    "tape": (tape.compare, tape.ours),
    "xlsx": (tape.compare_workbook, tape.our_workbook),
    "lee-carter": (lee_carter.compare, lee_carter.ours),
    "start": (start.compare, None),
}


def main(names: list[str]) -> None:
    """Measure growth first, since a process inherits its parent's peak memory."""
    print("| Work | Time | Peak memory | Time at 10× | Peak memory at 10× |\n| --- | --- | --- | --- | --- |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        for name in names:
            if work := BENCHMARKS[name][1]:
                cells = [processes.submit(footprint, work, scale).result() for scale in (1, 10)]
                print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("\n| Work | Beside | Ours | Theirs | Ratio | Goal | Answers |\n| --- | --- | --- | --- | --- | --- | --- |")
    for name in names:
        for line in BENCHMARKS[name][0]():
            ratio = line.theirs / line.ours
            figures = (
                f"{line.ours:.3g} s | {line.theirs:.3g} s | {ratio:.3g}× | "
                f"{line.goal:.3g}×{'' if ratio >= line.goal else ', missed'}"
            )
            print(f"| {line.work} | {line.beside} | {figures} | {line.check} |", flush=True)


if __name__ == "__main__":
    asked = sys.argv[1:] or [*BENCHMARKS, "soak"]
    main([name for name in asked if name != "soak"])
    if "soak" in asked:
        print(f"\n{soak()}")
