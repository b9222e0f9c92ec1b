"""The Orders sheet, joined with what the other sheets say of each order."""
