"""Pages, written into a workbook whose other parts stay as they are."""
