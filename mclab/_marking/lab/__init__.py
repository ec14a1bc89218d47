"""A lab's master, its blank copy, and the cells of a notebook that answers it."""
