"""A backend's name in, one of three runners out: ideal, noisy or device."""
