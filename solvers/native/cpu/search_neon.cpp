// The searches for 64-bit ARM processors, which all have NEON.
#if defined(__aarch64__)
#include <arm_neon.h>

#define FIM_INSTRUCTION_SET neon
#define FIM_VECTOR_BITS 128
#define FIM_PEXT 0
#include "cpu/searches.hpp"
static const fim::Offer offer("neon", fim::neon::kKernels);
#endif
