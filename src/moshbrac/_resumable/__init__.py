"""Directories of arrays that many workers fill, and that survive being interrupted."""
