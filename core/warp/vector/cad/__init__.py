"""CAD drawings, whose entities are edited where they stand."""
