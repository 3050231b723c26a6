"""The search for a proof, where the eigenvalues of a point in the plane decide nothing."""
