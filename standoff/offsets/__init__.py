"""How a layer counts characters, told from the data and converted to the model's offsets."""
