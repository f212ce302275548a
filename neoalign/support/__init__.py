"""What every layer leans on: errors, option checks, streams, threads, executors and progress."""
