"""Run submissions: a `plan` becomes a `job`, which the `pool` gives to a `supervisor`."""
