"""An experiment over marked states, with rivals and a control, that a referee would accept."""
