"""The rule for names, which go into MQTT topics, metric labels, conditions and spreadsheets."""

import re

MAX_LENGTH = 64

_FORBIDDEN = re.compile(r'[/+#"\\]|^[-=@$. ]|[. ]$')


def objection(name: str) -> str | None:
    """Why something may not be called this, if it may not."""
    if not 0 < len(name) <= MAX_LENGTH:
        return f"a name must have 1 to {MAX_LENGTH} characters"
    if _FORBIDDEN.search(name) or not name.isprintable():
        return (
            'a name cannot hold / + # " \\ or a control character, start with - = @ or $, '
            f"or have a dot or space at either end; try '{allowed(name)}'"
        )
    return None


def allowed(text: str) -> str:
    """The nearest name to `text` that the rule allows."""
    return _FORBIDDEN.sub("_", "".join(c if c.isprintable() else "_" for c in text[:MAX_LENGTH])) or "_"
