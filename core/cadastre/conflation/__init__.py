"""Adjust the nodes of warped parcels, so that shapes and registered areas are kept.

``conflate`` lists the steps. A *node* is a vertex with all its copies in neighbouring features.
Nodes are in metres, and the *vertex sigma* is the standard deviation of a drawn one on each axis.
"""
