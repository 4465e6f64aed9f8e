"""SMAF, PIC and YY, the lattice formats of DELPH-IN's parsers, and what they share."""
