"""Prices for machine time, and the bounds that they prove."""
