// HDF5 1.10 leaks a few hundred bytes of its own each time it refuses a damaged object header.
extern "C" const char* __lsan_default_suppressions() { return "leak:libhdf5\n"; }
