"""The operations that single relay schemes are built on."""
