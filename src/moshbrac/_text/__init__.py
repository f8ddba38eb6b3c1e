"""Files of numbers as text, which several threads spell and compress."""
