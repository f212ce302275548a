"""Reads, contigs and genomes against a reference: match, chain, choose, join, and rank."""
