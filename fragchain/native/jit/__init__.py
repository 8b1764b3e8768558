"""Turns fragchain's loops into machine code, and stores that code for later runs.

A `kernel` is a compiled function that Python calls. A `helper` or an `intrinsic` is called by
compiled code, and is inlined there. None of them may allocate memory: the caller passes in every
array. The code therefore needs nothing from numba at run time, and a run that finds its kernels in
the store never pays for importing numba.

    kernels.py       defines the three decorators, and loads a kernel on its first call
    signatures.py    reads a kernel's types from its annotations, and packs a call's arguments
    sources.py       finds all that a kernel's code refers to, and hashes it
    store.py         keeps object code in files, named by the signature, that hash and the machine
    compiler.py      compiles a kernel with numba, if the store does not have it
      functions.py   compiles the kernel and each of its helpers to LLVM code, in these two steps:
      inference.py     infers the type of each variable
      lowering.py      emits the instructions
      objects.py     joins and optimises that code, and turns it into object code
    machine.py       identifies the processor, and links object code into this process
    precompiling.py  fills the store with every kernel, for `fragchain compile`

numba's own driver would optimise each helper, and again each function that calls it. Driving its
passes from here takes a quarter of the time. Those passes are internal to numba, so pyproject.toml
allows only the versions of numba that have been tested.

The hottest loops index with `uint64(i)`, which spares them numba's test for a negative index.
"""

from fragchain.native.jit.kernels import helper, intrinsic, kernel

__all__ = ["helper", "intrinsic", "kernel"]
