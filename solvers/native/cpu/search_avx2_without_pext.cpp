// The searches for x86 processors with AVX2, whose PEXT is slower than doing without.
#include "cpu/portable.hpp"

#if defined(__x86_64__)
#define FIM_INSTRUCTION_SET avx2_without_pext
#define FIM_VECTOR_BITS 256
#define FIM_PEXT 0
FIM_BEGIN_INSTRUCTION_SET("popcnt,bmi,avx2")
#include "cpu/searches.hpp"
FIM_END_INSTRUCTION_SET()
static const fim::Offer offer("avx2_without_pext", fim::avx2_without_pext::kKernels);
#endif
