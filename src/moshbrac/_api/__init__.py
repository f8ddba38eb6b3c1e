"""The checked entry points, and the memory that they fill."""
