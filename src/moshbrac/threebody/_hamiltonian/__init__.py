"""Sums of pair Hamiltonians on those states, and their lowest levels."""
