"""What differs between the results of two runs."""

from tests.cts.report import Results, printable
from tests.cts.results import Status
from tests.cts.selection import grouped, subgroup_of


def is_regression(old: Status, new: Status) -> bool:
    """A pass that is now unsupported counts, or dropping a feature would hide its failures."""
    return (old.passed and not new.passed) or (new.failed and not old.failed)


def changed_cases(old: Results, new: Results) -> list[str]:
    return sorted(name for name in old.keys() & new.keys() if old[name].status != new[name].status)


def count_regressions(old: Results, new: Results) -> int:
    return sum(is_regression(old[name].status, new[name].status) for name in changed_cases(old, new))


def describe_changes(old: Results, new: Results) -> str:
    """Each kind of change by subgroup, regressions first, and then the totals."""

    def kind_of(name: str) -> str:
        before, after = old[name].status, new[name].status
        return f"{before} -> {after}{' (regression)' if is_regression(before, after) else ''}"

    changed = changed_cases(old, new)
    lines = []
    for kind, names in sorted(grouped(changed, kind_of).items(), key=lambda item: ("(" not in item[0], item[0])):
        lines.append(f"{kind}: {len(names)}")
        for first, *others in grouped(names, subgroup_of).values():
            lines.append(f"  {first}" + (f" and {len(others)} in its subgroup" if others else ""))
            lines += [] if new[first].status.passed else [f"    {new[first].message}"]
    shared = old.keys() & new.keys()
    before, after = (sum(results[name].seconds for name in shared) for results in (old, new))
    lines.append(f"{len(shared)} cases in both, {len(old) - len(shared)} only old, {len(new) - len(shared)} only new")
    lines.append(f"Those in both took {before:.1f} s, and now {after:.1f} s")
    lines.append(f"{len(changed)} changed, {count_regressions(old, new)} regressions")
    return printable("\n".join(lines))
