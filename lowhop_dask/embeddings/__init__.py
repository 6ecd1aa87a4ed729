"""What the emulator yields: an l1 embedding, a low-diameter decomposition, a tree embedding."""
