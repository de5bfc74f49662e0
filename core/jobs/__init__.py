"""One function for each thing that a user can ask for.

A job takes plain values, and returns a result with its ``summary`` and its ``warnings``. It alone
decides the defaults, checks that no output is an input, and raises the warnings. The command,
Processing, a batch row and the panel only collect the values and show the result.
"""
