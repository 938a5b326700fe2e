"""What a flow carries: a file, or datagrams for as long as the nodes run."""
