"""The chiral three-nucleon force at N2LO, term by term. docs/algorithm.md has the method."""
