"""Values and settings that every other package shares."""
