"""``moshbrac bracket``."""

from argparse import Namespace

import moshbrac as mb
from moshbrac._api.broadcasting import NAMES
from moshbrac._cli.grammar import transform_of


def run(args: Namespace) -> int:
    """Return the exit status."""
    numbers = {name: getattr(args, name) for name in NAMES}
    print(repr(mb.bracket(**numbers, transform=transform_of(args))))
    return 0
