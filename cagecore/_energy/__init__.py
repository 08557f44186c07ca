"""Force fields, a minimiser and dynamics. They know arrays and molecules, and no cages."""
