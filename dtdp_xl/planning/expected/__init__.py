"""The plan with the highest expected profit, for retailers who are known only roughly."""
