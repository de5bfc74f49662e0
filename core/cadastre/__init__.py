"""Cadastral conversion: common points, grids, chains of fits and map sheets."""
