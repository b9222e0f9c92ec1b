"""A table in a sheet: its header, its columns, and which of its rows are data."""
