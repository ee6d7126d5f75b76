"""From options to results: building a problem, executing its cubes, presenting what they find."""
