"""What was measured. Rules read these records and nothing else."""
