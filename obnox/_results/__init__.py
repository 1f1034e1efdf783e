"""What the questions take and return."""
