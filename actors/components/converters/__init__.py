"""Plants that turn one commodity into others, or move heat between grids."""
