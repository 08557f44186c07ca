"""The user's own hosts: nothing is designed, and each guest is put in each host."""
