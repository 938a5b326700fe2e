"""Stock roles, from which schemes are put together."""
