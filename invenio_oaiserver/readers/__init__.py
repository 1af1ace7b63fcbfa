"""Reading export files, and loading their records."""
