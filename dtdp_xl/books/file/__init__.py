"""The adapter for a workbook on disk or in a binary file object."""
