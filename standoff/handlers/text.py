"""The plain text, exactly as offsets count it."""

from standoff.model.handler import Handler


class TextHandler(Handler):
    corpus = ("", "\n", "")
    common_options = frozenset()

    def characters(self, content: str) -> None:
        self.out.write(content)
