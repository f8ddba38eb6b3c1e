"""What a three-nucleon force is made from, and its storage."""
