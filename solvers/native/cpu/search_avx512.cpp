// The searches for x86 processors with AVX-512 and its population count.
#include "cpu/portable.hpp"

#if defined(__x86_64__)
#define FIM_INSTRUCTION_SET avx512
#define FIM_VECTOR_BITS 512
#define FIM_PEXT 1
FIM_BEGIN_INSTRUCTION_SET("popcnt,bmi,bmi2,avx2,avx512f,avx512vl,avx512vpopcntdq")
#include "cpu/searches.hpp"
FIM_END_INSTRUCTION_SET()
static const fim::Offer offer("avx512", fim::avx512::kKernels);
#endif
