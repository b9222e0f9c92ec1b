"""Chooses options and sequences them for the highest profit, with a bound. The way in is `backends`."""
