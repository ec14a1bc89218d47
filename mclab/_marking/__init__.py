"""What the ``mclab`` command does with labs. Nothing here is public.

A `master` and the class's `submissions` are read; `matching` finds each student's answers and
`plan` joins them to the master's checks; the `pool` runs each plan in a `shell` under a
`supervisor`; and the `marks` go into the `table` and the `feedback` pages.

Importing nbgrader or nbformat takes seconds, so the modules that the pool's workers need
import neither.
"""
