"""The .gsw file: connectivity through the wood, then values predicted along the conquest."""
