"""Quote prices and delivery dates to seasonal retailers."""
