"""A file for each public function, which checks its options, reads, runs and returns."""
