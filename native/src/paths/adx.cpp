// The kernels with mulx, adcx and adox, which are written as assembly and so need no compiler flag.
#ifdef __x86_64__
#define LEMMA_PATH adx
#define LEMMA_USE_ADX
#include "kernels/dispatch.h"

const lemma::Runner lemma::runAdx = lemma::adx::dispatch;
#endif
