"""Segment-based alignment: the heaviest chain of gap-free fragments (Morgenstern 2002)."""
