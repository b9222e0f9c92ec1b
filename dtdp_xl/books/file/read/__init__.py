"""Every file format, read into grids."""
