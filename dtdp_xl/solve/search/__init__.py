"""The one search, and the steps that it takes in turn."""
