"""Which contract earns more, and what a planner should know before trusting that."""
