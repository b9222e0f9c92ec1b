"""The PuLP models, and the searches and bounds that speed them up."""
