"""Long searches: batches of programs spread over workers, and the folder that keeps the results."""
