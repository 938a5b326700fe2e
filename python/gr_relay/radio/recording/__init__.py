"""SigMF recordings: writing what a radio hears, reading it back, and finding its frames."""
