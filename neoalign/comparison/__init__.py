"""What a biologist most likely means by two inputs, and the answer in their terms."""
