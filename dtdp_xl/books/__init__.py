"""Adapters that read grids from, and write pages to, files and open workbooks."""
