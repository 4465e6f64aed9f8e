"""Many documents: finding them, working through them, and writing each whole or not at all."""
