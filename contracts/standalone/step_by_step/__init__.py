"""Operation without foresight: each step is optimised by itself, from the state that the one before has left."""

from contracts.standalone.step_by_step.outcome import Simulation, plan

__all__ = ["Simulation", "plan"]
