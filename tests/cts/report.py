"""What a run prints and writes: failures by subgroup, the table by group, and JUnit XML."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from tests.cts.expectations import Expectations, is_unexpected
from tests.cts.results import Result, Status
from tests.cts.selection import group_of, grouped, subgroup_of

Results = Mapping[str, Result]

COLUMNS = {
    "pass": (Status.PASS, Status.WARN),
    "fail": (Status.FAIL, Status.MISSING),
    "crash": (Status.CRASH,),
    "hang": (Status.TIMEOUT,),
    "unsupported": (Status.SKIP,),
}


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal or be illegal in XML."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", "\ufffd", text)


def describe(result: Result, expected: Expectations) -> str:
    if result.name not in expected:
        return f"{result.status}: {result.message}"
    kind = "UnexpectedPass" if result.status.passed else str(result.status)
    return f"{kind} (listed as {expected[result.name]}): {result.message}"


def unexpected_by_subgroup(results: Results, expected: Expectations, examples: int) -> str:
    """Each subgroup's unexpected results. Those that differ only in numbers are one kind, shown by one example."""

    def kind_of(name: str) -> str:
        return re.sub(r"(?<![\w:])\d+", "N", describe(results[name], expected) + results[name].output)

    lines = []
    sizes = Counter(map(subgroup_of, results))
    unexpected = (name for name, result in sorted(results.items()) if is_unexpected(result, expected))
    for subgroup, names in grouped(unexpected, subgroup_of).items():
        lines.append(f"{subgroup}: {len(names)} unexpected of {sizes[subgroup]}")
        kinds = sorted(grouped(names, kind_of).values(), key=len, reverse=True)
        for first, *others in kinds[:examples]:
            lines.append(f"  {first}" + (f" and {len(others)} like it" if others else ""))
            lines.append(f"    {describe(results[first], expected)}")
            lines += [f"    | {line}" for line in results[first].output.splitlines()]
        if len(kinds) > examples:
            lines.append(f"  and {len(kinds) - examples} other kinds")
    return printable("".join(line + "\n" for line in lines))


def table_cells(results: Iterable[Result]) -> list[str]:
    statuses = Counter(result.status for result in results)
    counts = {column: sum(statuses[status] for status in members) for column, members in COLUMNS.items()}
    supported = statuses.total() - counts["unsupported"]
    # Rounded down, so that 100% means all.
    rate = f"{counts['pass'] * 10000 // supported / 100:.2f}%" if supported else "-"
    return [*map(str, counts.values()), rate]


def table_by_group(names: Sequence[str], drivers: Mapping[str, Results]) -> str:
    """A Markdown table. `rate` is the share of the supported cases that pass."""
    first_column, *other_columns = [*COLUMNS, "rate"]
    rows = [["group", "cases", *(cell for label in drivers for cell in (f"{label}: {first_column}", *other_columns))]]
    for group, cases in [*grouped(names, group_of).items(), ("total", list(names))]:
        cells = (table_cells(results[name] for name in cases) for results in drivers.values())
        rows.append([group, str(len(cases)), *(cell for block in cells for cell in block)])
    name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    rows.insert(1, ["-" * name_width, *("-" * (width - 1) + ":" for width in widths)])
    lines = (" | ".join([name.ljust(name_width), *map(str.rjust, cells, widths)]) for name, *cells in rows)
    return "".join(f"| {line} |\n" for line in lines)


def missed_passes(ours: Results, theirs: Results) -> str:
    """Why cases that the other driver passes are unsupported here, the commonest reason first."""
    skipped = (name for name, result in ours.items() if result.status == Status.SKIP and theirs[name].status.passed)
    reasons = grouped(skipped, lambda name: re.sub(r" at \w+\.[ch]pp:\d+$", "", ours[name].message))
    by_count = sorted(reasons.items(), key=lambda item: -len(item[1]))
    return printable("".join(f"{len(names):7} {reason} ({names[0]})\n" for reason, names in by_count))


def write_junit(path: Path, results: Results, expected: Expectations) -> None:
    root = ElementTree.Element("testsuites")
    for group, names in grouped(sorted(results), group_of).items():
        suite = ElementTree.SubElement(root, "testsuite", name=group, tests=str(len(names)))
        for result in (results[name] for name in names):
            parent, _, leaf = printable(result.name).rpartition(".")
            case = ElementTree.SubElement(suite, "testcase", classname=parent, name=leaf, time=str(result.seconds))
            message = printable(describe(result, expected))
            if is_unexpected(result, expected):
                ElementTree.SubElement(case, "failure", message=message).text = printable(result.output)
            elif not result.status.passed:
                ElementTree.SubElement(case, "skipped", message=message)
        suite.set("failures", str(len(suite.findall("*/failure"))))
        suite.set("skipped", str(len(suite.findall("*/skipped"))))
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
