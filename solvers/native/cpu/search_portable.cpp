// The searches for any processor.
#define FIM_INSTRUCTION_SET portable
#define FIM_VECTOR_BITS 0
#define FIM_PEXT 0
#include "cpu/searches.hpp"
static const fim::Offer offer("portable", fim::portable::kKernels);
