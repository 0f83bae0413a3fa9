"""What runs where people watch."""
