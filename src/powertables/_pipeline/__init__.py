"""What the workflow's rules do: planning, the jobs, and publishing."""
