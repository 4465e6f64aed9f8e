"""What SMAF, PIC and YY share. This is no format of its own."""
