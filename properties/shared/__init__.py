"""What a property is, the theorems that all calculi share, and the search loop."""
