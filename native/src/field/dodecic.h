// The field that pairings land in: polynomials in w of degree below 6 over `Quadratic`, with w⁶ = kReal + i.
#pragma once

#include "field/quadratic.h"

namespace lemma::LEMMA_PATH {

template <class Base, unsigned kReal>
struct Dodecic {
  using Coefficient = Quadratic<Base>;
  static constexpr size_t kDegree = 6;

  std::array<Coefficient, kDegree> terms;

  static Dodecic one() { return {{Coefficient::one()}}; }

  // Quicker for each zero coefficient of `other`, and a line has three.
  LEMMA_NOINLINE Dodecic operator*(const Dodecic& other) const {
    Product product{};
    for (size_t j = 0; j < kDegree; j++) {
      if (other.terms[j].isZero()) continue;
      for (size_t i = 0; i < kDegree; i++) product[i + j] = product[i + j] + terms[i] * other.terms[j];
    }
    return reduced(product);
  }

  LEMMA_NOINLINE Dodecic squared() const {
    Product product{};
    for (size_t j = 0; j < kDegree; j++) {
      product[2 * j] = terms[j].squared();
      const Coefficient twice = terms[j] + terms[j];
      for (size_t i = 0; i < j; i++) product[i + j] = product[i + j] + terms[i] * twice;
    }
    return reduced(product);
  }

  // The exponent is little-endian.
  Dodecic power(std::span<const std::uint8_t> exponent) const {
    std::array<Dodecic, 16> powers{one()};
    for (size_t i = 1; i < powers.size(); i++) powers[i] = powers[i - 1] * *this;
    Dodecic result = one();
    for (size_t digit = 2 * exponent.size(); digit-- > 0;) {
      result = result.squared().squared().squared().squared();
      result = result * powers[exponent[digit / 2] >> (4 * (digit % 2)) & 15];
    }
    return result;
  }

  // Whether this is a non-zero element of the subfield of half the degree: the polynomials in w².
  bool isUnitOfSubfield() const {
    return terms[1].isZero() && terms[3].isZero() && terms[5].isZero() &&
           !(terms[0].isZero() && terms[2].isZero() && terms[4].isZero());
  }

 private:
  using Product = std::array<Coefficient, 2 * kDegree - 1>;

  static Dodecic reduced(const Product& product) {
    Dodecic result;
    for (size_t i = 0; i < kDegree; i++) result.terms[i] = product[i];
    for (size_t i = kDegree; i < product.size(); i++) {
      const Coefficient& high = product[i];
      Coefficient scaled = high;
      for (size_t bit = std::bit_width(kReal) - 1; bit-- > 0;) {
        scaled = scaled + scaled;
        if (kReal >> bit & 1) scaled = scaled + high;
      }
      result.terms[i - kDegree] = product[i - kDegree] + scaled + Coefficient{-high.c1, high.c0};
    }
    return result;
  }
};

}  // namespace lemma::LEMMA_PATH
