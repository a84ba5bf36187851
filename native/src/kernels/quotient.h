// The scalars for a key's last list of points: A·B − C at the odd points of the doubled domain. It is zero at
// the even points, and the key's points already include the division by the vanishing polynomial.
#pragma once

#include "kernels/coset_shift.h"

namespace lemma::LEMMA_PATH {

// A term as a .zkey file stores it. The coefficient is in Montgomery form twice over, so that its product
// with a plain witness value is in Montgomery form.
struct StoredTerm {
  unsigned char matrix[4], row[4], wire[4], coefficient[sizeof(Scalar)];
};

// Refuses the same terms as src/groth16/formats/zkey-reader.ts, which then says what is wrong with them.
template <class Fr>
void accumulateRows(std::span<const StoredTerm> terms, std::span<const Scalar> witness, std::span<Fr> a,
                    std::span<Fr> b) {
  require(a.size() == b.size(), "as many rows in A as in B");
  // The terms of a sum lie together, and most wires are bits. Their coefficients are added up here, with no
  // branch on the bit, and reduced once for the whole sum.
  Fr* sum = nullptr;
  Fr ofBits{};
  const auto closeSum = [&] {
    if (!ofBits.isZero()) *sum = *sum + Fr{std::exchange(ofBits, Fr{}).toInteger()};
  };
  for (const StoredTerm& term : terms) {
    u32 matrix, row, wire;
    Fr coefficient;
    std::memcpy(&matrix, term.matrix, sizeof matrix);
    std::memcpy(&row, term.row, sizeof row);
    std::memcpy(&wire, term.wire, sizeof wire);
    std::memcpy(&coefficient, term.coefficient, sizeof coefficient);
    require(matrix < 2 && row < a.size() && wire < witness.size(), "a term inside its matrix");
    Scalar excess = coefficient.limbs;
    require(subtractLimbs(excess, Fr::kModulus) != 0, "a coefficient below the order");

    Fr* const target = &(matrix == 0 ? a : b)[row];
    if (target != sum) closeSum();
    sum = target;
    const Scalar& value = witness[wire];
    if ((value[0] >> 1 | value[1] | value[2] | value[3]) == 0) {
      LEMMA_UNROLL
      for (size_t i = 0; i < Fr::kLimbs; i++) coefficient.limbs[i] &= -value[0];
      ofBits = ofBits + coefficient;
    } else {
      *sum = *sum + coefficient * Fr{value};
    }
  }
  closeSum();
}

// The three polynomials take turns in one working array, and wait in `a` and `b`.
template <class P, class Fr>
void quotientInPacks(std::span<Fr> a, std::span<Fr> b) {
  constexpr size_t kPacksPerTask = 1024;
  const size_t packCount = a.size() / P::kLanes;
  using Shift = CosetShift<P>;
  const Shift shift(a.size());
  const Scratch<P> work(packCount);
  const auto forEachPack = [&](auto visit) {
    parallelRanges(packCount, kPacksPerTask, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) visit(work[i], &a[i * P::kLanes], &b[i * P::kLanes]);
    });
  };

  forEachPack([](P& current, Fr* inA, Fr* inB) {
    current = loadPack<P>(inA);
    storePack(current * loadPack<P>(inB), inA);  // C
  });
  shift.apply(work.data());
  forEachPack([](P& current, Fr*, Fr* inB) {
    const P rowsOfB = loadPack<P>(inB);
    storePack(Shift::reduced(current), inB);  // Shifted A
    current = rowsOfB;
  });
  shift.apply(work.data());
  forEachPack([](P& current, Fr* inA, Fr* inB) {
    storePack(Shift::reduced(current) * loadPack<P>(inB), inB);  // Shifted A·B
    current = loadPack<P>(inA);
  });
  shift.apply(work.data());
  forEachPack([](P& current, Fr* inA, Fr* inB) {
    // Multiplying by a plain 1 leaves Montgomery form.
    storePack((loadPack<P>(inB) - Shift::reduced(current)) * P::broadcast(Fr{{1}}), inA);
  });
}

// Takes the rows of A and B in Montgomery form, and leaves plain scalars in `a`.
template <class Fr>
void quotient(std::span<Fr> a, std::span<Fr> b) {
  require(a.size() == b.size(), "as many rows in A as in B");
  if (a.size() >= CosetShift<Pack<Fr>>::kLeafSize) {
    quotientInPacks<Pack<Fr>>(a, b);
  } else {
    quotientInPacks<Single<Fr>>(a, b);
  }
}

}  // namespace lemma::LEMMA_PATH
