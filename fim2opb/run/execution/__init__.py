"""Works through a job's cubes, on threads or a cluster, with limits and checkpoints."""
