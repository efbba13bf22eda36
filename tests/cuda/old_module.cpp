// Plays a CUDA module from another release, which the loader must refuse before calling anything
// else.
extern "C" const char* shakemill_cuda_version() { return "0.0.0"; }
