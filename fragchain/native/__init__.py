"""What all the other layers run on: compiled kernels, sorting and threads. It knows no genome."""
