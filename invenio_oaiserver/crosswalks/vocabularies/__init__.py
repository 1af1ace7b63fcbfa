"""Code lists and value syntaxes that several standards share."""
