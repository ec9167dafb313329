"""What the HF methods share."""
