"""Rules on what hides or spoils the ground. A screening marks candidates; a person decides."""
