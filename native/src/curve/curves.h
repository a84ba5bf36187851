// Both curves are y² = x³ + b, whose group law does not involve b, so two primes describe each.
#pragma once

#include "field/prime_field.h"

namespace lemma::LEMMA_PATH {

// A plain integer below the scalar field's order: not in Montgomery form.
using Scalar = Limbs<4>;

struct Bn254 {
  struct BasePrime {
    static constexpr Limbs<4> kValue = {0x3c208c16d87cfd47, 0x97816a916871ca8d, 0xb85045b68181585d,
                                        0x30644e72e131a029};
  };
  struct ScalarPrime {
    static constexpr Limbs<4> kValue = {0x43e1f593f0000001, 0x2833e84879b97091, 0xb85045b68181585d,
                                        0x30644e72e131a029};
  };
  using Fq = PrimeField<BasePrime>;
  using Fr = PrimeField<ScalarPrime>;
};

struct Bls12381 {
  struct BasePrime {
    static constexpr Limbs<6> kValue = {0xb9feffffffffaaab, 0x1eabfffeb153ffff, 0x6730d2a0f6b0f624,
                                        0x64774b84f38512bf, 0x4b1ba7b6434bacd7, 0x1a0111ea397fe69a};
  };
  struct ScalarPrime {
    static constexpr Limbs<4> kValue = {0xffffffff00000001, 0x53bda402fffe5bfe, 0x3339d80809a1d805,
                                        0x73eda753299d7d48};
  };
  using Fq = PrimeField<BasePrime>;
  using Fr = PrimeField<ScalarPrime>;
};

// A primitive root of unity of order 2^logOrder. The .zkey format derives these from 5, the smallest
// non-square of both scalar fields.
template <class Fr>
Fr rootOfUnity(size_t logOrder) {
  // The order is 1 modulo 2^logOrder, so shifting it divides the order minus 1.
  Scalar exponent{};
  for (size_t bit = 0; bit < Fr::kBits; bit++) {
    exponent[bit / 64] |= bitsAt(Fr::kModulus, bit + logOrder, 1) << (bit % 64);
  }
  return Fr::fromInteger({5}).power(exponent);
}

// The logarithm of a domain's size. Both fields have the roots to double any domain up to 2^27.
inline size_t domainLog(size_t size) {
  require(std::has_single_bit(size) && size <= size_t{1} << 27, "a domain whose size is a power of two");
  return std::countr_zero(size);
}

}  // namespace lemma::LEMMA_PATH
