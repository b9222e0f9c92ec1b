"""The experiment of chapter 5 of the thesis, recomputed and set beside the published figures."""
