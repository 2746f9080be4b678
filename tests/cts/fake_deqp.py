"""Stands in for deqp-vk in the runner's tests. A case's last name says what it does.

FAKE_CASES names a file with its cases, and FAKE_LOG one to which each start appends its arguments. Under a driver
whose manifest is called flawless.json every case passes, and under broken.json none starts.
"""

import fnmatch
import os
import signal
import sys
from pathlib import Path

VERDICTS = {
    "fail": "Fail (wrong <colour> & shape)",
    "skip": "NotSupported (no such feature at vktFake.cpp:12)",
    "warn": "QualityWarning (slow)",
    "lost": "DeviceLost (gone)",
}


def run_cases(names: list[str], driver: str) -> None:
    if driver == "broken":
        sys.exit("FATAL ERROR: no device")
    action = ""
    for name in names:
        print(f"\nTest case '{name}'..", flush=True)
        action = "pass" if driver == "flawless" else name.rpartition(".")[2].rstrip("0123456789")
        if action in ("fail", "crash"):
            print(f"driver: \x1b[31mcannot {action}", file=sys.stderr, flush=True)
        if action == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if action == "hang":
            signal.pause()
        print(" ", VERDICTS.get(action, "Pass (fine)"), flush=True)
        if action == "lost":
            print("\nABORTED!", flush=True)
            sys.exit(1)
    print("\nDONE!\n\nTest run totals:", flush=True)
    if action == "teardown":
        os.kill(os.getpid(), signal.SIGKILL)


def main() -> None:
    options = dict(argument.removeprefix("--deqp-").split("=", 1) for argument in sys.argv[1:])
    with open(os.environ["FAKE_LOG"], "a") as log:
        print(*sys.argv[1:], file=log)
    cases = Path(os.environ["FAKE_CASES"]).read_text().split()
    if options.get("runmode") == "txt-caselist":
        lines = [f"TEST: {name}\n" for name in fnmatch.filter(cases, options["case"])]
        Path("dEQP-VK-cases.txt").write_text("".join(["GROUP: dEQP-VK.api\n", *lines]))
    else:
        wanted = Path(options["caselist-file"]).read_text().split()
        run_cases([name for name in cases if name in wanted], Path(os.environ["VK_ICD_FILENAMES"]).stem)


if __name__ == "__main__":
    main()
