"""The Excel add-in: its macros, its sources, and how it is built and installed."""
