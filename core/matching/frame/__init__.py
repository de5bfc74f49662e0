"""Find the neatline and the graticule of a map sheet from its printed bounds.

``search`` lists the steps. Lengths are in pixels of the scan, once that is ``lines.SIDE`` long.
*Axis* 0 is x, whose lines are upright, and axis 1 is y, whose lines are level. *End* 0 of an axis
is its west or north side. The weights and limits were chosen by trial on three topographic sheets
and on changed copies of them, which ``benchmarks/frames.py`` measures.
"""
