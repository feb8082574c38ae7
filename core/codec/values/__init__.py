"""Positions and attributes: onto integers, predicted from their neighbours, and coded."""
