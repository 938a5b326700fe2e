"""The Python side of the blocks: what arranges C++ processors, and reads their arguments."""
