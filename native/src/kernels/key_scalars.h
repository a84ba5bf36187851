// The discrete logarithms of a key's points, from a trapdoor. src/groth16/kernels.ts defines each list.
//
// All work is done inside the caller's arrays, so that the caller's wiping leaves no secret on the heap.
#pragma once

#include "curve/curves.h"

namespace lemma::LEMMA_PATH {

// As in src/circuit/constraint-system.ts.
struct ConstraintSystem {
  size_t publicCount;
  std::span<const std::array<u32, 3>> rows;
  std::span<const u32> sumStarts, termWires, termCoefficients;
  std::span<const Scalar> coefficients;
};

template <class Fr>
struct KeyScalars {
  std::span<Fr> a, b, wires, quotient;
};

// Sets out[i] to the Lagrange polynomial, at tau and times `scale`, of the point first · step^i in the
// domain of `order` roots of unity. For a point x, that polynomial is
// (tau^order − 1) / order · x / (tau − x).
template <class Fr>
void lagrangeAt(const Fr& tau, size_t order, const Fr& first, const Fr& step, const Fr& scale,
                std::span<Fr> out) {
  const Fr factor = (tau.power({order}) - Fr::one()) * Fr::fromInteger({order}).inverse() * scale;
  const Fr stepBack = step.inverse();
  parallelRanges(out.size(), 8192, [&](size_t begin, size_t end) {
    Fr point = first * step.power({begin}), product = Fr::one();
    for (size_t i = begin; i < end; i++, point = point * step) {
      out[i] = product * point;
      product = product * (tau - point);
    }
    Fr inverse = product.inverse() * factor;
    for (size_t i = end; i-- > begin;) {
      point = point * stepBack;
      out[i] = out[i] * inverse;
      inverse = inverse * (tau - point);
    }
  });
}

// Sets each wire's entry to its column of one matrix, weighted by row.
template <class Fr>
void weighColumns(const ConstraintSystem& system, const std::vector<Fr>& coefficients, size_t matrix,
                  std::span<const Fr> rowWeights, std::span<Fr> out) {
  std::fill(out.begin(), out.end(), Fr{});
  for (size_t row = 0; row < system.rows.size(); row++) {
    const size_t sum = system.rows[row][matrix];
    require(sum + 1 < system.sumStarts.size(), "a row of known sums");
    const size_t end = system.sumStarts[sum + 1];
    require(end <= system.termWires.size() && end <= system.termCoefficients.size(), "a sum of known terms");
    for (size_t term = system.sumStarts[sum]; term < end; term++) {
      const u32 wire = system.termWires[term], coefficient = system.termCoefficients[term];
      require(wire < out.size() && coefficient < coefficients.size(), "a known wire and coefficient");
      out[wire] = out[wire] + coefficients[coefficient] * rowWeights[row];
    }
  }
}

template <class Fr>
struct Trapdoor {
  Fr tau, alpha, beta, overGamma, overDelta;

  explicit Trapdoor(std::span<const Scalar> scalars) {
    require(scalars.size() == 5, "a trapdoor of five scalars");
    tau = Fr::fromInteger(scalars[0]);
    alpha = Fr::fromInteger(scalars[1]);
    beta = Fr::fromInteger(scalars[2]);
    overGamma = Fr::fromInteger(scalars[3]).inverse();
    overDelta = Fr::fromInteger(scalars[4]).inverse();
  }
  ~Trapdoor() { wipe(this, sizeof *this); }
};

template <class Fr>
void keyScalars(const ConstraintSystem& system, const Trapdoor<Fr>& secret, const KeyScalars<Fr>& out) {
  const size_t wireCount = out.wires.size(), size = out.quotient.size();
  require(out.a.size() == wireCount && out.b.size() == wireCount, "one scalar for each wire");
  require(system.publicCount < wireCount && system.rows.size() + system.publicCount < size,
          "a larger domain");
  const Fr oddRoot = rootOfUnity<Fr>(domainLog(size) + 1), root = oddRoot.squared();

  const std::span<Fr> rowWeights = out.quotient;
  lagrangeAt(secret.tau, size, Fr::one(), root, Fr::one(), rowWeights);
  std::vector<Fr> coefficients;
  for (const Scalar& coefficient : system.coefficients) coefficients.push_back(Fr::fromInteger(coefficient));
  const std::span<Fr> columns[3] = {out.a, out.b, out.wires};
  parallelFor(3, [&](size_t matrix, size_t) {
    weighColumns<Fr>(system, coefficients, matrix, rowWeights, columns[matrix]);
  });
  // The binding rows, which follow the constraints.
  for (size_t wire = 0; wire <= system.publicCount; wire++) {
    out.a[wire] = out.a[wire] + rowWeights[system.rows.size() + wire];
  }

  parallelRanges(wireCount, 8192, [&](size_t begin, size_t end) {
    for (size_t wire = begin; wire < end; wire++) {
      const Fr combined = secret.beta * out.a[wire] + secret.alpha * out.b[wire] + out.wires[wire];
      const Fr& divisor = wire <= system.publicCount ? secret.overGamma : secret.overDelta;
      out.wires[wire].limbs = (combined * divisor).toInteger();
      out.a[wire].limbs = out.a[wire].toInteger();
      out.b[wire].limbs = out.b[wire].toInteger();
    }
  });
  // A scale that is not in Montgomery form gives results that are not either.
  lagrangeAt(secret.tau, 2 * size, oddRoot, root, Fr{secret.overDelta.toInteger()}, out.quotient);
}

}  // namespace lemma::LEMMA_PATH
