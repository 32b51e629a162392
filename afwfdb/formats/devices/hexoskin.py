"""A place in the table of formats. Its reader is not written yet."""


def matches(opened: object) -> bool:
    """No file is read by it yet."""
    return False
