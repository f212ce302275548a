"""What differences mean for genes, and what primers would amplify."""
