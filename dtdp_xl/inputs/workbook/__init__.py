"""The workbook as a whole: which sheet is which, and how it writes numbers and dates."""
