"""The entry point of the ``edatoolbox`` command and of ``python -m edatoolbox``."""

import os
import sys
from pathlib import Path


def main() -> None:
    _prefer_own_packages()
    from edatoolbox._cli.start_up import hasten

    hasten()
    from edatoolbox._cli.app import run

    run(sys.argv[1:])


def _prefer_own_packages() -> None:
    """Keeps a user's own algorithms.py or analytic.py from standing in for our packages."""
    ours, working = Path(__file__).resolve().parents[1], Path.cwd().resolve()
    if working != ours:
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != working]
        os.environ["PYTHONSAFEPATH"] = "1"  # for worker processes


if __name__ == "__main__":
    main()
