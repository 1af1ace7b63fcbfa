"""Harvesting another OAI-PMH endpoint."""
