"""Benders decomposition: the master chooses the design (sizes and peaks), and the subproblem runs the steps."""
