"""What a plant is, which features it uses, and what its rates alone say of it."""
