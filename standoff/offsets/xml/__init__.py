"""The map between the text of an XML primary and the characters of its file.

tree    the file's nodes, with their places in the file and in the text
paths   finds the nodes that the path of an xpoint names
points  converts among text offsets, source offsets and xpoints
raw     moves spans that count the file's characters into the text
"""
