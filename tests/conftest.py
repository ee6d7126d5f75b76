import gc

from hypothesis import HealthCheck, settings

from fim2opb.engine.job import available_cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since many tests wait for a limit or a process."""
    return min(available_cores() + 1, 16)


def pytest_collection_finish():
    """Spares the collector the libraries' many objects, which live to the end."""
    gc.freeze()
    gc.set_threshold(50_000)
