"""The `lepage` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command with the arguments of this process, and return its exit status."""
    # The command never comes back to Python's handler, so Ctrl-C must end the process as it ends any other.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(["lepage", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
