"""A three-nucleon force as a tree of sources."""
