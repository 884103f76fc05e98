"""A backend's name in, one of three samplers out: ideal, noisy or device."""
