"""The forms that counts are saved in. Nothing in them is imported, unpickled or evaluated."""
