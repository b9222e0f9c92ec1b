"""An order's figures, wherever they come from: its own row, a sheet that fills its blanks, or a what-if."""
