"""From a control set to a ``Fit``, with its statistics and its warnings."""
