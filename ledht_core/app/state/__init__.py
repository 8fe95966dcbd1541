"""What the pages hold and compute, without their widgets."""
