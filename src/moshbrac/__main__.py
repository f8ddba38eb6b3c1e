"""``python -m moshbrac``."""

import sys

from moshbrac._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
