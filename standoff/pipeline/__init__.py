"""One document: load it, transform it, write it, or inspect it."""
