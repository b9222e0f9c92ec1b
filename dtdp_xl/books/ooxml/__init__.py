"""The parts of an .xlsx or .xlsm: read as a stream, and written so that the user's stay as they are."""
