"""The parts of the reader: names, numbers and dates as people type them, tables, and one module a sheet."""
