"""Edit distance, by Myers's bit-parallel algorithm."""
