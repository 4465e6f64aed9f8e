"""The one place where files are opened, unpacked, decoded and parsed, within limits."""
