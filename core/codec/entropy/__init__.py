"""Numbers to bits and back. Decoding is integer arithmetic, so every machine agrees."""
