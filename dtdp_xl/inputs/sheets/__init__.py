"""A reader for each sheet other than Orders. Customers and Products only fill its blanks: see `figures`."""
