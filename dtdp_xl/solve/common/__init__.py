"""What the bounds, the models and the search all work on."""
