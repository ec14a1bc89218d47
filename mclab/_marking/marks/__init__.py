"""Marks: those that the checks give, and those that the lecturer types."""
