"""Users' text stays text, wherever it is put."""


def one_line(text: str) -> str:
    """With no line break and no control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def ascii_comment(text: str) -> str:
    """Safe in a comment or a quoted string of a plain ASCII format."""
    plain = one_line(text).encode("ascii", "replace").decode()
    return plain.replace('"', "'").replace("\\", "/")[:200]


def spreadsheet_text(text: str) -> str:
    """What a spreadsheet would otherwise take for a formula gets a leading apostrophe."""
    text = one_line(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
