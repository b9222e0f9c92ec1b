"""Grids of cells to problems, and plans to pages: plain data, with no file and no Excel."""
