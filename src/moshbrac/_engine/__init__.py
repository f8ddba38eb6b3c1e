"""The stable algorithm of docs/algorithm.md. Nothing here is checked."""
