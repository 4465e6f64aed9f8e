"""The map between the text of an XML primary and the characters of its file."""
