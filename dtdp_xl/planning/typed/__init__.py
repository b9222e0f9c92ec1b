"""The best plan on the figures as typed: a menu put to the solver, and its answer as an audited plan."""
