"""The workbooks that a user starts from."""
