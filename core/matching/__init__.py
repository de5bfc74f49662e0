"""Finding conjugate features without being shown exactly where they are."""
