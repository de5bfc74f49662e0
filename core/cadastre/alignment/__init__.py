"""Put the boundaries of a layer onto those of a reference, without parting any neighbours.

``snapping`` lists the steps. Everything is in metres. The *reach* is how far a boundary may lie
from the reference's and still be the same one. A *stop* is a place on the reference that a
boundary can pass through: one of its vertices, or the foot of a node on one of its edges.
"""
