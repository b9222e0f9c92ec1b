"""Simulated seasons, in which the retailers differ from the typed figures."""
