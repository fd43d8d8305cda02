"""The producer's and the consumer's equations, and the contract that follows. Chapters 5 to 8, and 12."""
