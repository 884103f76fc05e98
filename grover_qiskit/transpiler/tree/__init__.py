"""Multi-controlled phases as one AND tree, grown on the chip's own graph."""
