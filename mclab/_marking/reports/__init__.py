"""All that grading writes."""
