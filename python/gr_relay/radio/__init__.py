"""A node's radio: the virtual air, a USRP or the virtual USRP behind one pair of blocks."""
