// The pull sweep of one block, a strip of rows at a time. A layout sums the rows, and rows.inc finishes them.
#include "kernels/openmp/packs.inc"

#include "kernels/openmp/dense.inc"
#include "kernels/openmp/rows.inc"
#include "kernels/openmp/sums.inc"

#include "kernels/openmp/csr.inc"
#include "kernels/openmp/slices.inc"
#include "kernels/openmp/tiles.inc"

ALWAYS_INLINE void OWN(sweep_block)(const context *shared, const swr_pass *pass, const swr_block_view *block,
                                    swr_layout kind, bool batch, bool in_place, bool valued,
                                    swr_partial *partial) {
    // A copy that no pointer reaches, so that it stays in registers.
    const context own = *shared, *c = &own;
    const swr_matrix *matrix = pass->matrix;
    const OWN(csr_block)
        csr = {matrix->offsets, swr_rows_of_block(matrix, block->number), matrix->blocks.stale,
               kind == SWR_LAYOUT_CSR ? matrix->offsets[matrix->blocks.groups[block->number + 1]] : 0,
               (uint32_t)matrix->columns};
    OWN(long_rows) long_rows = OWN(find_long_rows)(matrix, block);
    for (int64_t row = csr.rows.first, end = row + csr.rows.count, stop; row < end; row = stop) {
        tally t = {0};
        stop = MIN(row + SWR_STRIP_ROWS, end);
        if (kind == SWR_LAYOUT_TILES)
            OWN(finish_tiles)(c, pass->sums, row, stop, batch, in_place, &t);
        else if (kind == SWR_LAYOUT_CSR && batch)
            OWN(sweep_batch_csr)(c, &csr, row, stop, in_place, &t);
        else if (kind == SWR_LAYOUT_CSR)
            OWN(sweep_csr)(c, &csr, row, stop, in_place, valued, &t);
        else if (batch)
            OWN(sweep_batch_slices)(c, shared, matrix->offsets, &long_rows, row, stop, in_place, &t);
        else
            OWN(sweep_slices)(c, shared, matrix->offsets, &long_rows, row, stop, in_place, valued, &t);
        OWN(flush)(t, batch, partial);
        if (c->change) OWN(dots)
        (pass->anderson->change, pass->anderson->count, pass->anderson->others, batch ? row * WIDTH : row,
         batch ? stop * WIDTH : stop, partial->products);
    }
}

// Each case is compiled on its own, with the choices that its inner loop feels as constants.
#define SWEEP_CASE(name, ...)                                                                                \
    static __attribute__((noinline)) void OWN(name)(const context *c, const swr_pass *pass,                  \
                                                    const swr_block_view *block, swr_partial *partial) {     \
        OWN(sweep_block)(c, pass, block, __VA_ARGS__, partial);                                              \
    }
SWEEP_CASE(csr_plain, SWR_LAYOUT_CSR, false, false, false)
SWEEP_CASE(csr_in_place, SWR_LAYOUT_CSR, false, true, false)
SWEEP_CASE(csr_valued, SWR_LAYOUT_CSR, false, pass->in_place, true)
SWEEP_CASE(csr_batch, SWR_LAYOUT_CSR, true, pass->in_place, false)
SWEEP_CASE(slices_plain, SWR_LAYOUT_SELL, false, false, false)
SWEEP_CASE(slices_in_place, SWR_LAYOUT_SELL, false, true, false)
SWEEP_CASE(slices_valued, SWR_LAYOUT_SELL, false, pass->in_place, true)
SWEEP_CASE(slices_batch, SWR_LAYOUT_SELL, true, pass->in_place, false)
SWEEP_CASE(tiles_one, SWR_LAYOUT_TILES, false, pass->in_place, false)
SWEEP_CASE(tiles_batch, SWR_LAYOUT_TILES, true, pass->in_place, false)

static void OWN(sweep)(const swr_pass *pass, const swr_block_view *block, swr_partial *partial) {
    const swr_step *step = pass->step;
    const swr_matrix *matrix = pass->matrix;
    bool batch = step->in->lanes > 1;
    context c = {.in = pass->in,
                 .scale = pass->scale,
                 .scaled = pass->scaled,
                 .values = block->values,
                 .residual = step->residual ? step->residual->data : NULL,
                 .relax = step->relax ? step->relax->data : NULL,
                 .out = pass->out,
                 .next = pass->next,
                 .change = pass->anderson && pass->anderson->change ? pass->anderson->change->data : NULL,
                 .indices = block->indices,
                 .rows = matrix->rows,
                 .keep = pass->in_place ? UINT32_MAX : (uint32_t)(matrix->blocks.stale - 1),
                 .keep_dangling = step->keep_dangling,
                 .relaxes = step->relax || (pass->in_place && step->over_relaxation != 0),
                 .damping = (REAL)step->damping,
                 .over_relaxation = pass->in_place ? (REAL)step->over_relaxation : 0};
    for (int i = 0; i < step->term_count; i++) {
        pack factor = OWN(spread)(&pass->factors[i], batch);
        if (step->terms[i].vector) {
            c.terms[c.term_count] = step->terms[i].vector->data;
            c.factors[c.term_count++] = factor;
        } else {
            EACH_PART c.constant.parts[part] += factor.parts[part];
        }
    }
    if (matrix->kind == SWR_LAYOUT_TILES)
        (batch ? OWN(tiles_batch) : OWN(tiles_one))(&c, pass, block, partial);
    else if (matrix->kind == SWR_LAYOUT_CSR)
        (batch            ? OWN(csr_batch)
         : c.values       ? OWN(csr_valued)
         : pass->in_place ? OWN(csr_in_place)
                          : OWN(csr_plain))(&c, pass, block, partial);
    else
        (batch            ? OWN(slices_batch)
         : c.values       ? OWN(slices_valued)
         : pass->in_place ? OWN(slices_in_place)
                          : OWN(slices_plain))(&c, pass, block, partial);
}
