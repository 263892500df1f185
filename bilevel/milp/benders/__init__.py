"""Long programs, taken apart into a design (sizes and peaks) and the steps that it links."""
