// The kernels in plain C++, for any 64-bit processor.
#define LEMMA_PATH portable
#include "kernels/dispatch.h"

const lemma::Runner lemma::runPortable = lemma::portable::dispatch;
