"""``python -m moshbrac``."""

import sys

from moshbrac._cli import main

if __name__ == "__main__":
    sys.exit(main())
