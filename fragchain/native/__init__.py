"""All other layers run on these tools, which know nothing of anchors, chains or files.

jit/           compiles Python loops to machine code, and stores that code for later runs
first_run.py   starts a second process that compiles what a first run will need
arrays.py      names the array types that kernels take, and has small tools for arrays
intrinsics.py  gives kernels vector instructions and bit counts
packed.py      holds DNA in half a byte for each base, and reads both of its strands
sorting.py     sorts within the groups of an array, faster than numpy's argsort
ranks.py       replaces large numbers by small ones that compare the same way
paths.py       follows paths that are stored as links to predecessors
threads.py     runs work on threads, and returns the results in order
processes.py   runs work in forked processes, and passes its messages on in order
pace.py        tells the user when work will take long
allocator.py   asks the C library to reuse and release memory
memory.py      finds out how much memory this process may use
"""
