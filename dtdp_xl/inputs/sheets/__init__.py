"""The input sheets other than Orders, and the columns that they share with it."""
