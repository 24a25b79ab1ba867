"""What the five US programs share. Nothing here is public."""
