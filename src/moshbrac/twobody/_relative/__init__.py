"""The relative operator, its quadratures and its input files."""
