"""What all adapters share: cell values, number formats, row limits, the growth of a list, and refusals."""
