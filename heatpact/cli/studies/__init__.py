"""The command of each study, in a module of its name."""
