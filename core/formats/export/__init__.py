"""Files that are written for people or for other software, and never read back."""
