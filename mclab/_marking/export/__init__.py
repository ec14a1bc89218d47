"""From the files of a download to one submission for each row of the grades."""
