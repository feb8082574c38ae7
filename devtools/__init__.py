"""The commands of dev.py. None of this ships in the extension."""
