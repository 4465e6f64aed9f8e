"""What the names of types and features mean, for readers, writers and the engine alike."""
