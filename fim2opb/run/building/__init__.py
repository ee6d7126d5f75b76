"""From the data and the query to a job: a model, and the plan for solving it."""
