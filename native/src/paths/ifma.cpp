// The kernels with AVX-512 IFMA, eight elements at a time, and with mulx for what is left over.
#ifdef __x86_64__
#include <immintrin.h>

#include "runtime.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512ifma,bmi2"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512ifma,bmi2")
// GCC 12 warns about the placeholder values inside its own intrinsics.
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#define LEMMA_PATH ifma
#define LEMMA_USE_ADX
#define LEMMA_USE_IFMA
#include "kernels/dispatch.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const lemma::Runner lemma::runIfma = lemma::ifma::dispatch;
#endif
