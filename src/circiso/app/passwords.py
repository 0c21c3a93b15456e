"""Text that leaves the laboratory holds no password."""

import re

_PASSWORD = re.compile(r"(://[^\s:/@]*:)\S*(?=@)|((?:password|token)\s*=\s*)\S+", re.IGNORECASE)


def without_passwords(text: str) -> str:
    """The text with stars for any password in a URL or after `password=`."""
    return _PASSWORD.sub(lambda found: f"{found[1] or found[2]}***", text)
