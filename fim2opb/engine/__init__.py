"""From a problem to steps of results: plans, cubes, miners, threads, the cluster, checkpoints.

It carries what miners find without looking at it, and so knows no kind of query.
"""
