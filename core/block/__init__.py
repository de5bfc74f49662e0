"""Many sheets in one adjustment, tied to the ground and to each other."""
