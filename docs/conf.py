"""Sphinx settings."""

from invenio_oaiserver import __version__

project = "Invenio-OAIServer"
author = "The Invenio-OAIServer contributors"
copyright = f"2026, {author}"
release = version = __version__

extensions = ["sphinx.ext.autodoc"]
exclude_patterns = [
    "_build",
    "commands-history.rst",
    "commands-import.rst",
]  # commands.rst includes it
autodoc_member_order = "bysource"

html_theme = "alabaster"
html_theme_options = {"description": "An OAI-PMH 2.0 server", "page_width": "1100px"}
