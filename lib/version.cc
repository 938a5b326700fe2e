// Keeps a library linkable while its folder is empty.
