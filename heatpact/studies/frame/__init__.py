"""What all studies share: options, interruption, progress, the runner, the journal and the result's base."""
