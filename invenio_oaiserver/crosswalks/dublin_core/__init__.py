"""Dublin Core: the fifteen elements, DCMI terms, and the qualified names of DSpace."""
