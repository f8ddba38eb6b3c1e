"""What the two- and three-body applications share."""
