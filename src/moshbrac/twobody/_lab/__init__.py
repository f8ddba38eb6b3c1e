"""The laboratory frame: channels and output files."""
