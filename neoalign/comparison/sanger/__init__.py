"""What a Sanger trace shows."""
