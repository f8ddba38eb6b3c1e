"""Files of three-nucleon elements: their formats, their plan and their writing."""
