"""`cagecore doctor`: what works on this cluster, and what to set."""
