"""What the commands say about their folder and their keys. The workbench leaves it out of a job's log."""

RESULTS_ARE_IN = "Results are in"
REDUCED_CASE_IS = "The reduced case is"
HOW_TO_STOP = "Ctrl-C stops with the best plan so far. A wider --gap ends sooner."
HOW_TO_ABORT = "Press Ctrl-C again to abort."
HOW_TO_GO_ON = "The same command goes on from here."
