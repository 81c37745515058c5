"""The maker's equations applied to a gear: each function fills in one sheet of `station calc`."""
