"""Design molecular cages round guest molecules."""
