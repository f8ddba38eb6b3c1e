"""Three nucleons in the laboratory frame: amplitudes, elements and files."""
