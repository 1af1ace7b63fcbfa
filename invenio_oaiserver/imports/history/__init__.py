"""Numbered runs: recording what they change, listing them, undoing them, and forgetting them."""
