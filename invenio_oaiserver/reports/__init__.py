"""What operators are told about the repository: its status, and what a set holds."""
