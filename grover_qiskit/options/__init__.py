"""Each option, declared once, and all that follows from that: keywords, checks and messages."""
