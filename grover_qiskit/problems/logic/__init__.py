"""The XOR/AND graph: building it, evaluating it on many inputs, and counting its solutions."""
