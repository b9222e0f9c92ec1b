"""What all adapters share: cell values, number formats, row limits and faults of a file."""
