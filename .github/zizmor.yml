# The actions of GitHub and of the Python Packaging Authority are followed by release tag.
rules:
  unpinned-uses:
    config:
      policies:
        "actions/*": ref-pin
        "pypa/*": ref-pin
