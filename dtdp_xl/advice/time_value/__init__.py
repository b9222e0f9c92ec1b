"""What machine time is worth, and so the lowest price at which an order pays."""
