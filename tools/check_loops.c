/* Check the vector loops without Python, for systems that only an emulator offers.
 *
 * It builds whole blocks twice, by the rotation (`term`) and by the recursion (`step`, `mirror`)
 * from the rotation's starting columns, and compares them with each other and with a bracket that
 * the paper's program prints. `start` is checked against its formula, and `shears` against those
 * blocks. Link it with dispatch.c: it tries each instruction set that the CPU has. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

static const mb_loops *loops;
enum { L = 4, WIDTH = L + 1, TOP = 6, MOST = WIDTH * (TOP + 1) * (TOP + 2) / 2, ROOM = 512 };

static int place(int level, int m, int n1, int n)
{
    return (m * (2 * level + 3 - m) / 2 + n1) * WIDTH + n;
}

static double psi(double x, double p, double q)
{
    double top = (x * x - L * L) * (x * x - (L + 1) * (L + 1));
    return sqrt(fabs(top / ((4 * p * p - 1) * (4 * q * q - 1))));
}

static mb_coefficients make_coefficients(int pitch, int first, int stride, double scale)
{
    double *t = calloc(8 * ROOM, sizeof(double));
    mb_coefficients x = {TOP,
                   pitch,
                   pitch + MB_MAX_LANES,
                   (WIDTH - first + stride - 1) / stride,
                   t,
                   t + ROOM,
                   t + 2 * ROOM,
                   t + 3 * ROOM,
                   t + 4 * ROOM,
                   t + 5 * ROOM,
                   t + 6 * ROOM,
                   t + 7 * ROOM};
    for (int r = 0; r <= TOP + 1; r++)
        for (int j = 0; j < x.period; j++) {
            int k = j % pitch, n = first + k * stride, p = r + n, q = r - n + L;
            if (k >= x.count) continue;
            x.u1[r * pitch + k] = x.u2[(TOP + 1 - r) * pitch + k] = sqrt(2 * r);
            x.v1[r * pitch + k] = sqrt(2 * p + 1);
            x.v2[(TOP + 1 - r) * pitch + k] = sqrt(2 * q + 1);
            x.sign[r * pitch + k] = n % 2 ? -1 : 1;
            x.plus[r * x.period + j] = scale * psi(p + q, p, q);
            x.down[r * x.period + j] = scale * psi(p - q - 1, p, q + 1);
            x.up[r * x.period + j] = scale * psi(p - q + 1, p + 1, q);
        }
    return x;
}

/* Bessel's integral, which the trapezoid rule gives to rounding. */
static double bessel(int k, double z)
{
    double sum = 0, step = 2 * acos(-1) / 512;
    for (int i = 0; i < 512; i++) sum += cos(step * (k * i % 512) - z * sin(step * i));
    return sum / 512;
}

static void rotate(const mb_coefficients *halves, double phi, int level, int m, int n1, int n,
                   double *out)
{
    static double cells[4][ROOM];
    ptrdiff_t starts[TOP + 2] = {MB_MAX_LANES};
    const int nq = 2 * level + L, half = (m + n) % 2, pitch = halves->pitch;
    for (int i = 0; i <= level; i++)
        starts[i + 1] = starts[i] + ((level - i + 1) * pitch + 7) / 8 * 8;
    const ptrdiff_t at = starts[m] + n1 * pitch + n / 2;
    memset(cells, 0, sizeof cells);
    cells[half][at] = (m - n + L) % 2 ? -1 : 1;
    cells[2 + half][at] = cells[half][at] * bessel(0, -phi * nq);
    for (int k = 1; k < 75; k++) {
        int p = (half + k) % 2;
        mb_term term = {level,
                        1,
                        p,
                        0,
                        2 * level,
                        0,
                        starts,
                        0,
                        (k == 1 ? 0.5 : 1) / nq,
                        2 * bessel(k, -phi * nq),
                        cells[1 - p],
                        cells[p],
                        cells[2 + p]};
        loops->term(halves, &term);
    }
    for (m = 0; m <= level; m++)
        for (n1 = 0; n1 <= level - m; n1++)
            for (n = 0; n < WIDTH; n++)
                out[place(level, m, n1, n)] =
                    cells[2 + (m + n) % 2][starts[m] + n1 * pitch + n / 2];
}

static mb_columns columns(double (*block)[MOST], int level, int m, int n1, int n, int direction)
{
    mb_columns c = {block[place(level, m, n1, n)], direction * WIDTH * MOST, (level + 1) * WIDTH,
                    WIDTH};
    return c;
}

static double blocks[TOP + 1][MOST][MOST];

static double worse(double worst, double error)
{
    return isnan(error) ? INFINITY : fmax(worst, error);
}

static double recursion_error(double phi, int folded)
{
    const double c = cos(phi), s = sin(phi);
    const mb_coefficients coeffs = make_coefficients(WIDTH, 0, 1, (1 + folded) * s * c);
    const mb_coefficients halves[2] = {make_coefficients(3, 0, 2, 1),
                                       make_coefficients(3, 1, 2, 1)};
    double worst = 0, expected[MOST], weights[TOP + 1];
    for (int level = 0; level <= TOP; level++)
        for (int m = 0; m <= level; m++) {
            const int steps = level - m;
            for (int n = 0; 2 * n < WIDTH; n++) {
                const double sign = (m - n + L) % 2 ? -1 : 1;
                const mb_family family = {level,
                                          steps + 1,
                                          level,
                                          MB_OUTPUT,
                                          columns(blocks[level], level, m, 0, n, 1),
                                          columns(blocks[level], level, m, steps, L - n, -1),
                                          sign,
                                          folded ? sign : 0,
                                          NULL};
                for (int a = 0, b = steps; a <= steps && steps; a++, b--)
                    weights[a] = (folded ? 0.5 : 1)
                                 / (sqrt(2 * a * (2 * (a + m + n) + 1))
                                    + sqrt(2 * b * (2 * (b + m - n + L) + 1)));
                if (steps) {
                    const mb_columns parents = columns(blocks[level - 1], level - 1, m, 0, n, 1);
                    loops->step(&coeffs, &family, &parents, weights, c * c, s * s);
                } else {
                    rotate(halves, phi, level, m, 0, n, family.columns.data);
                }
                if (2 * n != L) loops->mirror(&coeffs, &family);
            }
            for (int n1 = 0; n1 <= steps; n1++)
                for (int n = 0; n < WIDTH; n++) {
                    const double *column = blocks[level][place(level, m, n1, n)];
                    rotate(halves, phi, level, m, n1, n, expected);
                    for (int i = 0; i < place(level, level + 1, 0, 0); i++)
                        worst = worse(worst, fabs(column[i] - expected[i]));
                }
        }
    return worst;
}

static double start_error(void)
{
    const mb_coefficients coeffs = make_coefficients(WIDTH, 0, 1, 1);
    static double scale[TOP + 1], seed[ROOM], left[ROOM], right[ROOM], out[1][MOST];
    const mb_family family = {TOP, 1, TOP, MB_OUTPUT, columns(out, TOP, 0, 0, 0, 1), {0}, 0, 0, NULL};
    double worst = 0;
    for (int i = 0; i < ROOM; i++) {
        left[i] = sin(i), right[i] = cos(i), scale[i % (TOP + 1)] = i % (TOP + 1) + 2;
        seed[i] = i / coeffs.period + 0.1 * (i % coeffs.period % WIDTH);
    }
    loops->start(&coeffs, &family, scale, seed, left, right);
    for (int m = 0; m <= TOP; m++)
        for (int i = place(TOP, m, 0, 0); i < place(TOP, m + 1, 0, 0); i++)
            worst = worse(
                worst, fabs(out[0][i] - scale[m] * left[i] * right[i] * (m + 0.1 * (i % WIDTH))));
    return worst;
}

/* What the shears divide a state's amplitude by. */
static double scale_of(int n1, int l1, int n2, int l2)
{
    double square = (2 * l1 + 1) * (2 * l2 + 1) * tgamma(l1 + l2 + L + 2)
                    / (tgamma(l1 + l2 - L + 1) * tgamma(L + l1 - l2 + 1) * tgamma(L - l1 + l2 + 1));
    const int factors[4] = {2 * n1, 2 * (n1 + l1) + 1, 2 * n2, 2 * (n2 + l2) + 1};
    for (int i = 0; i < 4; i++)
        for (int k = factors[i]; k > 1; k -= 2) square *= k;
    return sqrt(square);
}

/* <n1' l1' n2' l2'|3 2 2 4> in the primed shell 6, after `recursion_error` at this angle. */
static double shears_error(double phi, int limbs)
{
    enum { NQ = 2 * TOP + L, TARGET = 6, PITCH = MB_MAX_LANES, ROW = MB_LIMBS * PITCH };
    static mb_powers powers;
    static double factors[9 * MB_FACTORS * PITCH], lowered[40 * ROW], raised[(TARGET + 3) * ROW];
    const mb_shears job = {.nq = NQ, .L = L, .eps = 0, .e1 = 8, .l1 = 2, .n = 1, .target = TARGET,
                           .first_n1 = 0, .last_n1 = TARGET / 2, .limbs = limbs, .pitch = PITCH,
                           .powers = &powers, .factors = factors, .lowered = lowered + ROW,
                           .raised = raised + ROW};
    double worst = 0;
    loops->powers(tan(phi), limbs, &powers);
    loops->shears(&job);
    for (int l1 = 0; l1 <= TARGET; l1 += 2)
        for (int n = 0; n <= l1 && n <= L; n++) {
            const int n1 = (TARGET - l1) / 2, l2 = l1 - 2 * n + L, n2 = (NQ - TARGET - l2) / 2;
            double value = 0;
            for (int limb = 0; limb < limbs; limb++) value += job.raised[(l1 * limbs + limb) * PITCH + n];
            value *= pow(cos(phi), NQ) * scale_of(n1, l1, n2, l2) / scale_of(3, 2, 2, 4);
            const double *column = blocks[TOP][place(TOP, 1, 3, 1)];
            worst = worse(worst, fabs(value - column[place(TOP, l1 - n, n1, n)]));
        }
    return worst;
}

int main(void)
{
    int failed = 0;
    for (int i = 0; (loops = mb_supported_loops(i)); i++) {
        double worst = worse(start_error(), recursion_error(0.7, 0));
        for (int limbs = 2; limbs <= MB_LIMBS; limbs++) worst = worse(worst, shears_error(0.7, limbs));
        worst = worse(worst, recursion_error(3 * acos(-1) / 4, 1));
        const double bracket = blocks[TOP][place(TOP, 1, 3, 1)][place(TOP, 0, 6, 4)];
        worst = worse(worst, fabs(bracket - 0.15256312866340882));
        printf("%s: <6 4 0 0|3 2 2 4> = %.15f; worst difference %.1e\n", loops->name, bracket, worst);
        failed |= !(worst < 1e-13);
    }
    return failed;
}
