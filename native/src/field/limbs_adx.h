// Overloads of limbs.h for the two sizes in use. Compilers cannot keep a carry in a flag, let alone the two
// separate carries that adcx and adox offer.
#pragma once

#include "field/limbs.h"

#define LEMMA_STEP(instruction, i) instruction " %[s" #i "], %[t" #i "]\n"
#define LEMMA_CLEAR_CARRIES "xorl %k[low], %k[low]\n"
#define LEMMA_MULTIPLY_ADD(i, next) \
  "mulxq 8*" #i                     \
  "(%[limbs]), %[low], %[high]\n"   \
  "adoxq %[low], %[t" #i            \
  "]\n"                             \
  "adcxq %[high], %[" #next "]\n"
#define LEMMA_LAST_CARRY \
  "movl $0, %k[low]\n"   \
  "adoxq %[low], %[top]\n"

namespace lemma::LEMMA_PATH {

LEMMA_INLINE void addLimbs(Limbs<4>& sum, const Limbs<4>& addend) {
  asm(LEMMA_STEP("addq", 0) LEMMA_STEP("adcq", 1) LEMMA_STEP("adcq", 2) LEMMA_STEP("adcq", 3)
      : [t0] "+&r"(sum[0]), [t1] "+&r"(sum[1]), [t2] "+&r"(sum[2]), [t3] "+&r"(sum[3])
      : [s0] "rm"(addend[0]), [s1] "rm"(addend[1]), [s2] "rm"(addend[2]), [s3] "rm"(addend[3])
      : "cc");
}

LEMMA_INLINE u64 subtractLimbs(Limbs<4>& difference, const Limbs<4>& subtrahend) {
  bool negative;
  asm(LEMMA_STEP("subq", 0) LEMMA_STEP("sbbq", 1) LEMMA_STEP("sbbq", 2) LEMMA_STEP("sbbq", 3)
      : [t0] "+&r"(difference[0]), [t1] "+&r"(difference[1]), [t2] "+&r"(difference[2]),
        [t3] "+&r"(difference[3]), "=@ccc"(negative)
      :
      [s0] "rm"(subtrahend[0]), [s1] "rm"(subtrahend[1]), [s2] "rm"(subtrahend[2]), [s3] "rm"(subtrahend[3]));
  return -u64{negative};
}

LEMMA_INLINE void addProduct(Limbs<4>& sum, u64& top, const Limbs<4>& limbs, u64 factor) {
  u64 low, high;
  asm(LEMMA_CLEAR_CARRIES LEMMA_MULTIPLY_ADD(0, t1) LEMMA_MULTIPLY_ADD(1, t2) LEMMA_MULTIPLY_ADD(2, t3)
          LEMMA_MULTIPLY_ADD(3, top) LEMMA_LAST_CARRY
      : [t0] "+&r"(sum[0]), [t1] "+&r"(sum[1]), [t2] "+&r"(sum[2]), [t3] "+&r"(sum[3]), [top] "+&r"(top),
        [low] "=&r"(low), [high] "=&r"(high)
      : [limbs] "r"(&limbs), "d"(factor), "m"(limbs)
      : "cc");
}

LEMMA_INLINE void addLimbs(Limbs<6>& sum, const Limbs<6>& addend) {
  asm(LEMMA_STEP("addq", 0) LEMMA_STEP("adcq", 1) LEMMA_STEP("adcq", 2) LEMMA_STEP("adcq", 3)
          LEMMA_STEP("adcq", 4) LEMMA_STEP("adcq", 5)
      : [t0] "+&r"(sum[0]), [t1] "+&r"(sum[1]), [t2] "+&r"(sum[2]), [t3] "+&r"(sum[3]), [t4] "+&r"(sum[4]),
        [t5] "+&r"(sum[5])
      : [s0] "rm"(addend[0]), [s1] "rm"(addend[1]), [s2] "rm"(addend[2]), [s3] "rm"(addend[3]),
        [s4] "rm"(addend[4]), [s5] "rm"(addend[5])
      : "cc");
}

LEMMA_INLINE u64 subtractLimbs(Limbs<6>& difference, const Limbs<6>& subtrahend) {
  bool negative;
  asm(LEMMA_STEP("subq", 0) LEMMA_STEP("sbbq", 1) LEMMA_STEP("sbbq", 2) LEMMA_STEP("sbbq", 3)
          LEMMA_STEP("sbbq", 4) LEMMA_STEP("sbbq", 5)
      : [t0] "+&r"(difference[0]), [t1] "+&r"(difference[1]), [t2] "+&r"(difference[2]),
        [t3] "+&r"(difference[3]), [t4] "+&r"(difference[4]), [t5] "+&r"(difference[5]), "=@ccc"(negative)
      : [s0] "rm"(subtrahend[0]), [s1] "rm"(subtrahend[1]), [s2] "rm"(subtrahend[2]),
        [s3] "rm"(subtrahend[3]), [s4] "rm"(subtrahend[4]), [s5] "rm"(subtrahend[5]));
  return -u64{negative};
}

LEMMA_INLINE void addProduct(Limbs<6>& sum, u64& top, const Limbs<6>& limbs, u64 factor) {
  u64 low, high;
  asm(LEMMA_CLEAR_CARRIES LEMMA_MULTIPLY_ADD(0, t1) LEMMA_MULTIPLY_ADD(1, t2) LEMMA_MULTIPLY_ADD(2, t3)
          LEMMA_MULTIPLY_ADD(3, t4) LEMMA_MULTIPLY_ADD(4, t5) LEMMA_MULTIPLY_ADD(5, top) LEMMA_LAST_CARRY
      : [t0] "+&r"(sum[0]), [t1] "+&r"(sum[1]), [t2] "+&r"(sum[2]), [t3] "+&r"(sum[3]), [t4] "+&r"(sum[4]),
        [t5] "+&r"(sum[5]), [top] "+&r"(top), [low] "=&r"(low), [high] "=&r"(high)
      : [limbs] "r"(&limbs), "d"(factor), "m"(limbs)
      : "cc");
}

}  // namespace lemma::LEMMA_PATH
