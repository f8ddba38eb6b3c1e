/* Which of the compiled instruction sets this CPU and its operating system can run. */
#include "loops.h"

extern const mb_loops mb_loops_baseline;

#ifdef MB_HAVE_X86_LOOPS
extern const mb_loops mb_loops_avx2, mb_loops_avx512;

/* Not __builtin_cpu_supports: under some toolchains for Windows it reports nothing. */
#ifdef _MSC_VER
#include <immintrin.h>
#include <intrin.h>
static void identify(int leaf, int info[4]) { __cpuidex(info, leaf, 0); }
static unsigned long long saved_registers(void) { return _xgetbv(0); }
#else
#include <cpuid.h>
static void identify(int leaf, int info[4])
{
    __cpuid_count(leaf, 0, info[0], info[1], info[2], info[3]);
}
static unsigned long long saved_registers(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has_all(unsigned long long bits, unsigned long long wanted)
{
    return (bits & wanted) == wanted;
}

static int supported_count(void)
{
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28;
    const unsigned bmi_avx2 = 1u << 3 | 1u << 5 | 1u << 8;
    /* /arch:AVX512 lets the compiler use F, DQ, CD, BW and VL. */
    const unsigned avx512 = 1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31;
    int info[4];
    identify(0, info);
    if (info[0] < 7) return 1;
    identify(1, info);
    if (!has_all((unsigned)info[2], fma_osxsave_avx) || !has_all(saved_registers(), 0x06)) return 1;
    identify(7, info);
    if (!has_all((unsigned)info[1], bmi_avx2)) return 1;
    return has_all((unsigned)info[1], avx512) && has_all(saved_registers(), 0xe6) ? 3 : 2;
}

static const mb_loops *const compiled[] = {&mb_loops_baseline, &mb_loops_avx2, &mb_loops_avx512};
#else
static int supported_count(void) { return 1; }
static const mb_loops *const compiled[] = {&mb_loops_baseline};
#endif

const mb_loops *mb_supported_loops(int index)
{
    return index >= 0 && index < supported_count() ? compiled[index] : NULL;
}
