"""Closed triangulations to bits and back: by valences, or by the words of the paper."""
