"""Cells that refer to an order or a line on another sheet."""
