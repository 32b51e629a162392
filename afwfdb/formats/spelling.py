"""The text in a header that states no encoding: names and units."""

import re
import unicodedata

# The other prefixes of a volt are ASCII, so whatever else stands there was once a micro sign.
_MICRO = re.compile(r"^(?:[^ -~][^Vv]{0,5}|\?+|mc)(?=[Vv])")


def decoded(data: bytes) -> str:
    """The text of UTF-8, or else of Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def plain_unit(text: str) -> str:
    """A unit, with ``uV`` for microvolts in any code page."""
    return _MICRO.sub("u", unicodedata.normalize("NFKC", text))
