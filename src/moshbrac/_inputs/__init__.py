"""A user's nuclear input: units, functions and names, and warnings about them."""
