"""Adjust the nodes of warped parcels, so that shapes and registered areas are kept."""
