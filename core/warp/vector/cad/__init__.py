"""CAD drawings, whose entities are edited where they stand.

A DXF record is a list of *tags*, each a group code and a value. Numbers here are the group codes
of Autodesk's DXF Reference. The commonest are 2 for a name, 10 and 20 for a point's x and y, 40 for
a size, 41 and 42 for a block's scales, 50 for an angle in degrees, and 70 for flags.
"""
