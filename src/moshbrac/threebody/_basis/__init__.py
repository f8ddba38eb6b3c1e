"""Three-body states of definite symmetry, and their channels."""
