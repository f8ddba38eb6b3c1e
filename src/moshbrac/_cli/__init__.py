"""The command line: its grammar, and one module per subcommand."""
