"""What the operator sees: the shift, the prompts, the verdict and tuning."""
