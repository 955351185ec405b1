"""Input: files become grids of cells, and grids become typed rows that know their address."""
