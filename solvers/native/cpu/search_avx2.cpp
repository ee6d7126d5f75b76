// The searches for x86 processors with AVX2 and a fast PEXT.
#include "cpu/portable.hpp"

#if defined(__x86_64__)
#define FIM_INSTRUCTION_SET avx2
#define FIM_VECTOR_BITS 256
#define FIM_PEXT 1
FIM_BEGIN_INSTRUCTION_SET("popcnt,bmi,bmi2,avx2")
#include "cpu/searches.hpp"
FIM_END_INSTRUCTION_SET()
static const fim::Offer offer("avx2", fim::avx2::kKernels);
#endif
