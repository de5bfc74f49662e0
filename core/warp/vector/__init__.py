"""Warp vector layers.

``warp`` chooses the layers and ``copying`` takes their features to the ``output``, in batches whose
geometries ``shapes`` moves. ``finishing`` then adds what lies beside the features, and ``losses``
reads the file back. A geometry travels as well-known binary (WKB), which is empty if it has none.
"""
