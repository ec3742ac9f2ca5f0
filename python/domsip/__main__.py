"""`python -m domsip` is the command `domsip`."""

import sys

from domsip.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
