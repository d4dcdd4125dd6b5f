"""One building block: two machines and the buffer between them. All compiled."""
