"""What the commands share: options, output files, signals and the terminal."""
