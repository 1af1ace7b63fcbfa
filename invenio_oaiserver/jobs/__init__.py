"""Work that follows a commit, and the periodic task."""
