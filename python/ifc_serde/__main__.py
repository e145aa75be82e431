"""The `ifc-serde` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's own handler would only act once the command has finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["ifc-serde", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
