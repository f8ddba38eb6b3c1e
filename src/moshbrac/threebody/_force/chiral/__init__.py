"""The chiral three-nucleon force at N2LO. Equation numbers refer to docs/equations.md."""
