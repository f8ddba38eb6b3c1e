"""State indexing, validation, memory, threads and the operating system."""
