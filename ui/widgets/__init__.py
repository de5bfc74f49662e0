"""The parts of the panel.

None holds the user's work: each changes the ``Session`` and follows its signals. What the user can
ask for is added by name to ``Commands``, from which buttons, menus and keys are made. ``Steps``
says which commands come next. Slow work runs as one of the ``jobs``, whose result may arrive after
the user has gone on to something else.
"""
