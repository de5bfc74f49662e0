"""Warp vector layers, and keep their neighbours gapless."""
