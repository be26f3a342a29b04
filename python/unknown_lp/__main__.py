"""The `unknown-lp` command, and `python -m unknown_lp`."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and give its exit code."""
    # The command reports on Ctrl-C itself. Python's handler would add a traceback afterwards.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["unknown-lp", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
