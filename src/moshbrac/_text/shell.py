"""Options that a user pastes into a shell."""

import re


def option(key: str, value: str) -> str:
    """Return key=value, in double quotes where needed: every system's shell takes those."""
    return f'"{key}={value}"' if re.search(r"[\s()&;<>|*?#']", value) else f"{key}={value}"
