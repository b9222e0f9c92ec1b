import gc


def pytest_collection_finish():
    """The loaded modules stay for the whole run, so the collector need not walk them again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
