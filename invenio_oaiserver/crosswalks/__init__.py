"""``Resource``, and a module for each metadata standard that reads it, writes it or both."""
