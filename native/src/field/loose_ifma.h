// loose.h on IFMA packs. A raw value has signed digits of any size, and a tidy one has digits below 2^52.
//
// Products are divided by 2^52 for each digit, which is more than PrimeField's radix. Those excess bits are
// the room that lets operands go unreduced.
#pragma once

#include "field/loose.h"

#define LEMMA_EACH_PACK LEMMA_UNROLL for (size_t k = 0; k < kPacks; k++)
#define LEMMA_EACH_DIGIT LEMMA_UNROLL for (size_t i = 0; i < kDigits; i++) LEMMA_EACH_PACK

namespace lemma::LEMMA_PATH {

template <class Field, size_t kPacks>
struct Loose<IfmaPack<Field>, kPacks> {
  using P = IfmaPack<Field>;
  static constexpr size_t kPackCount = kPacks, kLanes = kPacks * P::kLanes;
  static constexpr size_t kDigits = P::kDigits, kDigitBits = P::kDigitBits;
  static constexpr size_t kExcessBits = kDigits * kDigitBits - 64 * Field::kLimbs;
  static_assert(kExcessBits % 2 == 0 && kDigits * kDigitBits >= Field::kBits + 5,
                "The radix must exceed 32p.");

  P packs[kPacks];

  static LEMMA_INLINE Loose load(const P* from, size_t stride) {
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = from[k * stride].digits[i];
    return result;
  }

  LEMMA_INLINE void store(P* to, size_t stride) const {
    LEMMA_EACH_DIGIT to[k * stride].digits[i] = at(k, i);
  }

  template <class At>
  static LEMMA_INLINE Loose gather(At address) {
    Loose result;
    LEMMA_EACH_PACK result.packs[k] = P::gather([=](size_t lane) { return address(k * P::kLanes + lane); });
    return result;
  }

  template <class At>
  LEMMA_INLINE void scatter(At address) const {
    LEMMA_EACH_PACK packs[k].scatter([=](size_t lane) { return address(k * P::kLanes + lane); });
  }

  LEMMA_INLINE unsigned zeroLanes() const {
    unsigned lanes = 0;
    LEMMA_EACH_PACK lanes |= packs[k].zeroLanes() << (k * P::kLanes);
    return lanes;
  }

  LEMMA_INLINE unsigned equalLanes(const Loose& other) const { return (*this - other).zeroLanes(); }

  LEMMA_INLINE Loose operator+(const Loose& other) const {
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = at(k, i) + other.at(k, i);
    return result;
  }

  LEMMA_INLINE Loose operator-(const Loose& other) const {
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = at(k, i) - other.at(k, i);
    return result;
  }

  LEMMA_INLINE Loose operator-() const {
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = -at(k, i);
    return result;
  }

  LEMMA_INLINE Loose negatedIn(const bool* lanes) const {
    __mmask8 chosen[kPacks];
    LEMMA_EACH_PACK {
      const __m512i flags = _mm512_cvtepu8_epi64(_mm_loadu_si64(lanes + k * P::kLanes));
      chosen[k] = _mm512_test_epi64_mask(flags, flags);
    }
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = _mm512_mask_sub_epi64(at(k, i), chosen[k], __m512i{}, at(k, i));
    return result;
  }

  LEMMA_NOINLINE Loose operator*(const Loose& other) const { return timesInline(other); }

  LEMMA_INLINE Loose timesInline(const Loose& other) const {
    Columns columns;
    LEMMA_UNROLL
    for (size_t row = 0; row <= kDigits; row++) {
      if (row > 0) columns.findMultiple(row - 1);
      if (row < kDigits) columns.addRow(*this, other, row);
      if (row > 0) columns.cancel(row - 1);
    }
    return columns.upperHalf();
  }

  static LEMMA_NOINLINE Loose productSum(const Loose& a, const Loose& b, const Loose& c, const Loose& d) {
    Columns columns;
    LEMMA_UNROLL
    for (size_t row = 0; row < kDigits; row++) {
      columns.addRow(a, b, row);
      columns.addRow(c, d, row);
      columns.findMultiple(row);
      columns.cancel(row);
    }
    return columns.upperHalf();
  }

  LEMMA_NOINLINE Loose squared() const {
    Columns columns;
    LEMMA_EACH_DIGIT {
      LEMMA_UNROLL
      for (size_t j = i + 1; j < kDigits; j++) P::addProduct(columns.sums[k] + i + j, at(k, i), at(k, j));
    }
    LEMMA_EACH_DIGIT {
      __m512i* pair = columns.sums[k] + 2 * i;
      pair[0] += pair[0];
      pair[1] += pair[1];
      P::addProduct(pair, at(k, i), at(k, i));
    }
    LEMMA_UNROLL
    for (size_t row = 0; row < kDigits; row++) {
      columns.findMultiple(row);
      columns.cancel(row);
    }
    return columns.upperHalf();
  }

  template <int kMultiple = 0>
  LEMMA_INLINE Loose tidied() const {
    Loose result;
    LEMMA_EACH_DIGIT result.at(k, i) = kMultiple == 0 ? at(k, i) : at(k, i) + multipleOfModulus<kMultiple>(i);
    LEMMA_EACH_DIGIT {
      if (i + 1 == kDigits) continue;
      result.at(k, i + 1) += _mm512_srai_epi64(result.at(k, i), kDigitBits);
      result.at(k, i) &= P::splat(P::kDigitMask);
    }
    return result;
  }

  // Leaves bits above each digit, which the multiplier ignores. So the result may only be multiplied.
  LEMMA_INLINE Loose timesRootOfExcess() const {
    Loose result;
    LEMMA_EACH_DIGIT {
      result.at(k, i) = _mm512_slli_epi64(at(k, i), kExcessBits / 2);
      if (i > 0) result.at(k, i) |= _mm512_srli_epi64(at(k, i - 1), kDigitBits - kExcessBits / 2);
    }
    return result;
  }

  LEMMA_INLINE Loose folded() const {
    // The digits of 2p are not carried, so its top one may be short by one.
    const __m512i limit = multipleOfModulus<2>(kDigits - 1) + P::splat(1);
    __mmask8 above[kPacks];
    LEMMA_EACH_PACK above[k] = _mm512_cmpgt_epi64_mask(at(k, kDigits - 1), limit);
    Loose result;
    LEMMA_EACH_DIGIT {
      result.at(k, i) = _mm512_mask_sub_epi64(at(k, i), above[k], at(k, i), multipleOfModulus<2>(i));
    }
    return result;
  }

  template <int kMultiple = 0>
  LEMMA_INLINE Loose reduced() const {
    const Loose withinOneModulus = tidied<kMultiple>().template raisedIfNegative<2>().template tidied<-1>();
    return withinOneModulus.template raisedIfNegative<1>().tidied();
  }

  template <int kMultiple>
  LEMMA_INLINE Loose raisedIfNegative() const {
    __mmask8 negative[kPacks];
    LEMMA_EACH_PACK negative[k] = _mm512_cmplt_epi64_mask(at(k, kDigits - 1), __m512i{});
    Loose result;
    LEMMA_EACH_DIGIT {
      result.at(k, i) =
          _mm512_mask_add_epi64(at(k, i), negative[k], at(k, i), multipleOfModulus<kMultiple>(i));
    }
    return result;
  }

 private:
  LEMMA_INLINE __m512i& at(size_t pack, size_t digit) { return packs[pack].digits[digit]; }
  LEMMA_INLINE const __m512i& at(size_t pack, size_t digit) const { return packs[pack].digits[digit]; }

  template <int kMultiple>
  static constexpr std::array<u64, kDigits> kMultipleDigits = [] {
    std::array<u64, kDigits> digits{};
    for (size_t i = 0; i < kDigits; i++)
      digits[i] = kMultiple * bitsAt(Field::kModulus, kDigitBits * i, kDigitBits);
    return digits;
  }();

  // Hides the constant, which a compiler would otherwise build in a general register at every use.
  template <int kMultiple>
  static LEMMA_INLINE __m512i multipleOfModulus(size_t digit) {
    const u64* digits = kMultipleDigits<kMultiple>.data();
    asm("" : "+r"(digits));
    return P::splat(digits[digit]);
  }

  // Double-width products, under Montgomery reduction.
  struct Columns {
    __m512i sums[kPacks][2 * kDigits];
    __m512i multiples[kPacks];

    LEMMA_INLINE Columns() { LEMMA_EACH_DIGIT sums[k][i] = sums[k][kDigits + i] = __m512i{}; }

    LEMMA_INLINE void addRow(const Loose& a, const Loose& b, size_t row) {
      LEMMA_EACH_DIGIT P::addProduct(sums[k] + row + i, a.at(k, i), b.at(k, row));
    }

    // This multiple of the modulus rounds the column up to a whole digit, so the carry is known at once.
    LEMMA_INLINE void findMultiple(size_t column) {
      LEMMA_EACH_PACK {
        multiples[k] = _mm512_madd52lo_epu64(__m512i{}, sums[k][column], P::splat(Field::kNegatedInverse));
        sums[k][column + 1] += _mm512_srli_epi64(sums[k][column] + P::splat(P::kDigitMask), kDigitBits);
      }
    }

    LEMMA_INLINE void cancel(size_t column) {
      LEMMA_EACH_DIGIT P::addProduct(sums[k] + column + i, multiples[k], multipleOfModulus<1>(i));
    }

    LEMMA_INLINE Loose upperHalf() const {
      Loose result;
      LEMMA_EACH_DIGIT result.at(k, i) = sums[k][kDigits + i];
      return result;
    }
  };
};

}  // namespace lemma::LEMMA_PATH

#undef LEMMA_EACH_DIGIT
#undef LEMMA_EACH_PACK
