"""The exact models in PuLP."""
