"""What several families of components are built from."""
