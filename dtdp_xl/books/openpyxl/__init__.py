"""The adapter for an `openpyxl.Workbook`, which a script has loaded or built."""
