"""One cell: names, numbers, dates and units as people type them."""
