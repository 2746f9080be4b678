"""Chooses the cases, runs them on one or two drivers, and reports."""

import argparse
import random
import signal
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from tests.cts import changes, report, runs, selection
from tests.cts.batch import BatchRunner
from tests.cts.case_list import list_cases, read_list_files
from tests.cts.deqp import Deqp, Driver, find_driver
from tests.cts.expectations import Expectations, is_unexpected, read_expectations
from tests.cts.options import parse_diff_options, parse_merge_options, parse_options
from tests.cts.progress import Progress
from tests.cts.results import Journal, Result, RunnerError

REASONS_SHOWN = 20


def choose_cases(deqp: Deqp, options: argparse.Namespace) -> list[str]:
    if options.caselist:
        candidates = read_list_files(options.caselist)
    else:
        candidates = list_cases(deqp, selection.groups_named_by(options.patterns))
    included, excluded = selection.matcher(options.patterns or ["*"]), selection.matcher(options.exclude)
    names = sorted({name for name in candidates if included(name) and not excluded(name)})
    if options.sample:
        seed = random.randrange(1_000_000) if options.seed is None else options.seed
        print(f"sampling {min(options.sample, len(names))} of {len(names)} cases with --seed {seed}", file=sys.stderr)
        names = selection.stratified_sample(names, options.sample, seed, even=options.even)
    if not names:
        raise RunnerError("no case matches")
    return names


def run_cases(deqp: Deqp, driver: Driver, names: Sequence[str], options: argparse.Namespace) -> report.Results:
    journal = Journal(runs.journal_path(options.output, driver.label), resume=options.resume)
    to_run = [name for name in names if name not in journal.results]
    progress = Progress(driver.label, len(names), [journal.results[name] for name in names if name in journal.results])

    def record(result: Result) -> None:
        journal.add(result)
        progress.advance(failed=result.status.failed)

    runner = BatchRunner(deqp, driver, options.timeout, record, threading.Event())
    batch_size = min(options.batch_size, len(to_run) // options.jobs + 1)
    with ThreadPoolExecutor(options.jobs) as pool:
        try:
            list(pool.map(runner.run, selection.batches(to_run, batch_size)))
        finally:
            runner.stop.set()
            progress.close()
    return {name: journal.results[name] for name in names}


def present(drivers: dict[str, report.Results], expected: Expectations, options: argparse.Namespace) -> int:
    """Prints and writes the reports, and returns how many of the first driver's results are unexpected."""
    results, *compared = drivers.values()
    unexpected = [name for name, result in results.items() if is_unexpected(result, expected)]
    table = report.table_by_group(list(results), drivers)
    (options.output / "table.md").write_text(table)
    (options.output / "unexpected.txt").write_text("".join(name + "\n" for name in unexpected))
    (options.output / "failures.log").write_text(report.unexpected_by_subgroup(results, expected, len(results)))
    if options.junit:
        report.write_junit(options.junit, results, expected)

    print(report.unexpected_by_subgroup(results, expected, options.examples))
    if compared:
        missed = report.missed_passes(results, compared[0])
        (options.output / "unsupported.log").write_text(missed)
        if missed:
            print("Unsupported, though the second driver passes:", *missed.splitlines()[:REASONS_SHOWN], "", sep="\n")
    print(table)
    known = sum(result.status == expected.get(name) for name, result in results.items())
    print(f"{len(unexpected)} unexpected, {known} known failures. The details are in {options.output}")
    return len(unexpected)


def run(options: argparse.Namespace) -> int:
    deqp = Deqp(options.deqp_vk)
    if options.list:
        print(*selection.shard(choose_cases(deqp, options), *options.shard), sep="\n")
        return 0

    expected = read_expectations(options.expectations)
    drivers = [find_driver(options.driver)]
    if options.compare:
        other = find_driver(options.compare)
        drivers.append(replace(other, label=other.label + "-2") if other.label == drivers[0].label else other)
    chosen = choose_cases(deqp, options)
    names = selection.shard(chosen, *options.shard)
    options.output.mkdir(parents=True, exist_ok=True)
    labels = [driver.label for driver in drivers]
    if not options.resume:
        # Or a second driver's results from an earlier run would complete this one if it were cut short.
        for label in labels:
            runs.journal_path(options.output, label).unlink(missing_ok=True)
    runs.Plan(runs.selection_hash(chosen), options.shard[0], options.shard[1], labels, names).write(options.output)
    results = {driver.label: run_cases(deqp, driver, names, options) for driver in drivers}
    return 1 if present(results, expected, options) else 0


def merge(options: argparse.Namespace) -> int:
    expected = read_expectations(options.expectations)
    return 1 if present(runs.merge(options.shards, options.output).drivers, expected, options) else 0


def diff(options: argparse.Namespace) -> int:
    old, new = (next(iter(runs.read_run(folder).drivers.values())) for folder in (options.old, options.new))
    if old.keys().isdisjoint(new):
        raise RunnerError(f"{options.old} and {options.new} have no case in common")
    print(changes.describe_changes(old, new))
    return 1 if changes.count_regressions(old, new) else 0


def main(words: Sequence[str]) -> int:
    # Being terminated then ends the running deqp-vk processes, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        match words:
            case ["merge", *rest]:
                return merge(parse_merge_options(rest))
            case ["diff", *rest]:
                return diff(parse_diff_options(rest))
            case _:
                return run(parse_options(words))
    except (RunnerError, OSError) as error:
        print(f"cts: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("cts: interrupted. The same command with --resume goes on from here.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
