"""Orders, demand, offers and plans: the mathematics, with no I/O."""
