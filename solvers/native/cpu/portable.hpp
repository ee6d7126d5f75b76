// All that the searches use and that is compiled just once.
//
// Each search_*.cpp includes this before it turns an instruction set on. Otherwise the linker
// could keep a copy of a shared function that other processors cannot run.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "cpu/kernels.hpp"
#include "data/bisection.hpp"
#include "data/cover.hpp"
#include "data/extensions.hpp"
#include "search/generators.hpp"
#include "search/search.hpp"
#include "sets/combination.hpp"
#include "subgroups/fine_sums.hpp"
#include "thresholds/sieve.hpp"

#define FIM_PRAGMA(text) _Pragma(#text)
// Before a loop over a few lanes. Unrolled first, it would not become vector instructions.
#define FIM_KEEP_LOOP FIM_PRAGMA(GCC unroll 1)
#if defined(__clang__)
#define FIM_BEGIN_INSTRUCTION_SET(features) \
  FIM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define FIM_END_INSTRUCTION_SET() FIM_PRAGMA(clang attribute pop)
#else
#define FIM_BEGIN_INSTRUCTION_SET(features) \
  FIM_PRAGMA(GCC push_options) FIM_PRAGMA(GCC target(features))
#define FIM_END_INSTRUCTION_SET() FIM_PRAGMA(GCC pop_options)
#endif
