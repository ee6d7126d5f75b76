// The searches for x86 processors with POPCNT.
#include "cpu/portable.hpp"

#if defined(__x86_64__)
#define FIM_INSTRUCTION_SET popcnt
#define FIM_VECTOR_BITS 0
#define FIM_PEXT 0
FIM_BEGIN_INSTRUCTION_SET("popcnt")
#include "cpu/searches.hpp"
FIM_END_INSTRUCTION_SET()
static const fim::Offer offer("popcnt", fim::popcnt::kKernels);
#endif
