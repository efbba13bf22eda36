"""Runs one pytest file, and exits with 77 for CTest if all of it was skipped."""

import sys
from typing import Any

SKIPPED = 77


class PassCounter:
    passed = 0

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.passed += report.when == "call" and report.passed


def main() -> int:
    try:
        import pytest
    except ImportError:
        print("pytest is not installed; ./run test installs it.")
        return SKIPPED
    counter = PassCounter()
    status = pytest.main(["-q", "-rs", *sys.argv[1:]], plugins=[counter])
    clean = status in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
    return SKIPPED if clean and counter.passed == 0 else int(status)


if __name__ == "__main__":
    sys.exit(main())
