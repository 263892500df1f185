"""Connection variants: the candidates that a station's `variants` stand for, and the parts that make them up."""
