"""Makes the peers' environment, then runs the benchmark in it."""

import shutil
import subprocess
import sys
from pathlib import Path

from .options import PEERS, ROOT, parse_options

# pyrotd imports pkg_resources, which setuptools 82 dropped.
TOOLS = ["numpy", "scipy", "matplotlib", "setuptools<82"]


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def make_environment(folder: Path) -> Path:
    """With Python 3.12 or later if there is one, as IM_calculation's current wheels need it."""
    python = folder.absolute() / "bin" / "python"
    newer = [shutil.which(f"python3.{minor}") for minor in (13, 12)]
    for base in filter(None, [*newer, sys.executable]):
        if python.exists() or succeeds(base, "-m", "venv", folder):
            return python
    sys.exit(f"{folder}: no environment could be made. On Debian, install python3-venv.")


def main() -> int:
    options = parse_options()
    if not options.program.is_file():
        sys.exit(f"{options.program} is missing. Make it with ./run build.")
    python = make_environment(options.env)
    install: list[str | Path] = [python, "-m", "pip", "install", "--quiet"]
    if not succeeds(*install, *TOOLS):
        sys.exit("The benchmark's own packages would not install.")
    for peer in PEERS:
        if not succeeds(*install, peer):
            print(f"{peer} would not install, and is left out.", file=sys.stderr)
    if options.our_python is None and not succeeds(*install, ROOT):
        sys.exit("shakemill's Python module would not build.")
    start = f"import sys; sys.path.append({str(ROOT)!r}); from bench.peers.benchmark import main"
    command: list[str | Path] = [python, "-c", f"{start}; sys.exit(main())", *sys.argv[1:]]
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
