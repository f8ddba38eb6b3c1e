"""The checked entry points that join the folders below."""
