"""Where a file is saved, and how it is saved without loss."""
