// Unsigned integers of a few 64-bit limbs, least significant first.
#pragma once

#include "runtime.h"

namespace lemma::LEMMA_PATH {

template <size_t N>
using Limbs = std::array<u64, N>;

template <size_t N>
constexpr LEMMA_INLINE void addLimbs(Limbs<N>& sum, const Limbs<N>& addend) {
  u64 carry = 0;
  LEMMA_UNROLL
  for (size_t i = 0; i < N; i++) {
    const u64 partial = sum[i] + addend[i];
    sum[i] = partial + carry;
    carry = u64{partial < addend[i]} | u64{sum[i] < partial};
  }
}

// Returns all ones if the result is negative, and else zero.
template <size_t N>
constexpr LEMMA_INLINE u64 subtractLimbs(Limbs<N>& difference, const Limbs<N>& subtrahend) {
  u64 borrow = 0;
  LEMMA_UNROLL
  for (size_t i = 0; i < N; i++) {
    const u64 partial = difference[i] - subtrahend[i];
    const u64 next = u64{difference[i] < subtrahend[i]} | u64{partial < borrow};
    difference[i] = partial - borrow;
    borrow = next;
  }
  return -borrow;
}

// (top, sum) += limbs · factor. The caller makes sure that it fits.
template <size_t N>
LEMMA_INLINE void addProduct(Limbs<N>& sum, u64& top, const Limbs<N>& limbs, u64 factor) {
  u64 carry = 0;
  LEMMA_UNROLL
  for (size_t i = 0; i < N; i++) {
    const u128 product = u128{limbs[i]} * factor;
    u64 low = static_cast<u64>(product), high = static_cast<u64>(product >> 64);
    high += __builtin_add_overflow(low, sum[i], &low);
    high += __builtin_add_overflow(low, carry, &sum[i]);
    carry = high;
  }
  top += carry;
}

// The `count` bits from bit `first` up, with zeros beyond the top. `count` is below 64.
template <size_t N>
constexpr LEMMA_INLINE u64 bitsAt(const Limbs<N>& limbs, size_t first, size_t count) {
  const size_t limb = first / 64, shift = first % 64;
  if (limb >= N) return 0;
  u64 bits = limbs[limb] >> shift;
  if (shift + count > 64 && limb + 1 < N) bits |= limbs[limb + 1] << (64 - shift);
  return bits & ((u64{1} << count) - 1);
}

// 2^exponent modulo a modulus whose top bit is clear.
template <size_t N>
constexpr Limbs<N> powerOfTwo(size_t exponent, const Limbs<N>& modulus) {
  Limbs<N> value{1};
  for (size_t i = 0; i < exponent; i++) {
    addLimbs<N>(value, Limbs<N>(value));
    if (subtractLimbs<N>(value, modulus)) addLimbs<N>(value, modulus);
  }
  return value;
}

// −1/odd modulo 2^64, by Newton's iteration.
constexpr u64 negatedInverse(u64 odd) {
  u64 inverse = 1;
  for (int i = 0; i < 6; i++) inverse *= 2 - odd * inverse;
  return -inverse;
}

}  // namespace lemma::LEMMA_PATH
