"""Satellite scenes: from the image to the ground and back, and their orientation."""
