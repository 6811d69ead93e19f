// gzip is by far the commonest, so it has ISA-L's fast inflater. A codec whose library is absent is still
// known by its magic number, so that the refusal can name it.
#include "formats/source/codecs.h"

UNUSED static void advance(swr_flow *flow, size_t in_left, size_t out_left) {
    *flow = (swr_flow){flow->in + (flow->in_size - in_left), flow->out + (flow->out_size - out_left), in_left,
                       out_left};
}

static bool begins_gzip(swr_span head) { return HAS_MAGIC(head, "\x1f\x8b"); }

static bool begins_zstd(swr_span head) {
    bool skippable =
        head.size > 4 && (head.data[0] & 0xf0) == 0x50 && memcmp(head.data + 1, "\x2a\x4d\x18", 3) == 0;
    return skippable || HAS_MAGIC(head, "\x28\xb5\x2f\xfd");
}

static bool begins_xz(swr_span head) { return HAS_MAGIC(head, "\3757zXZ"); }

static bool begins_bzip2(swr_span head) {
    return HAS_MAGIC(head, "BZh") && head.size >= 10 &&
           (memcmp(head.data + 4, "1AY&SY", 6) == 0 || head.data[4] == 0x17);
}

#ifndef SWR_WITHOUT_LIBISAL
#include <isa-l/igzip_lib.h>

static bool reset_gzip(void *state) {
    isal_inflate_init(state);
    ((struct inflate_state *)state)->crc_flag = ISAL_GZIP;
    return true;
}

static swr_step_outcome step_gzip(void *state, swr_flow *flow) {
    struct inflate_state *s = state;
    s->next_in = flow->in;
    s->avail_in = (uint32_t)flow->in_size;
    s->next_out = flow->out;
    s->avail_out = (uint32_t)flow->out_size;
    // After a failure, its counts may be anything.
    if (isal_inflate(s) != ISAL_DECOMP_OK || s->avail_in > flow->in_size) return SWR_DAMAGED;
    advance(flow, s->avail_in, s->avail_out);
    return s->block_state == ISAL_BLOCK_FINISH ? SWR_STREAM_ENDS : SWR_GOES_ON;
}

#define GZIP_CODEC sizeof(struct inflate_state), reset_gzip, step_gzip
#else
#define GZIP_CODEC 0
#endif

#ifndef SWR_WITHOUT_LIBZSTD
#include <zstd.h>
#include <zstd_errors.h>

static bool reset_zstd(void *state) {
    ZSTD_DCtx **context = state;
    if (!*context && (*context = ZSTD_createDCtx()))
        ZSTD_DCtx_setParameter(*context, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    return *context != NULL;
}

static swr_step_outcome step_zstd(void *state, swr_flow *flow) {
    ZSTD_inBuffer in = {flow->in, flow->in_size};
    ZSTD_outBuffer out = {flow->out, flow->out_size};
    size_t result = ZSTD_decompressStream(*(ZSTD_DCtx **)state, &out, &in);
    advance(flow, in.size - in.pos, out.size - out.pos);
    if (ZSTD_isError(result))
        return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation ? SWR_LACKS_MEMORY : SWR_DAMAGED;
    return result ? SWR_GOES_ON : SWR_STREAM_ENDS;
}

static void release_zstd(void *state) { ZSTD_freeDCtx(*(ZSTD_DCtx **)state); }

#define ZSTD_CODEC sizeof(void *), reset_zstd, step_zstd, release_zstd
#else
#define ZSTD_CODEC 0
#endif

#ifndef SWR_WITHOUT_LIBLZMA
#include <lzma.h>

static bool reset_xz(void *state) { return lzma_stream_decoder(state, UINT64_MAX, 0) == LZMA_OK; }

static swr_step_outcome step_xz(void *state, swr_flow *flow) {
    lzma_stream *s = state;
    s->next_in = flow->in;
    s->avail_in = flow->in_size;
    s->next_out = flow->out;
    s->avail_out = flow->out_size;
    lzma_ret result = lzma_code(s, LZMA_RUN);
    advance(flow, s->avail_in, s->avail_out);
    if (result == LZMA_OK || result == LZMA_BUF_ERROR) return SWR_GOES_ON;
    return result == LZMA_STREAM_END  ? SWR_STREAM_ENDS
           : result == LZMA_MEM_ERROR ? SWR_LACKS_MEMORY
                                      : SWR_DAMAGED;
}

static void release_xz(void *state) { lzma_end(state); }

#define XZ_CODEC sizeof(lzma_stream), reset_xz, step_xz, release_xz
#else
#define XZ_CODEC 0
#endif

#ifndef SWR_WITHOUT_BZIP2
#include <bzlib.h>

static void release_bzip2(void *state) { BZ2_bzDecompressEnd(state); }

static bool reset_bzip2(void *state) {
    release_bzip2(state);
    return BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
}

static swr_step_outcome step_bzip2(void *state, swr_flow *flow) {
    bz_stream *s = state;
    s->next_in = (char *)flow->in;
    s->avail_in = (unsigned)flow->in_size;
    s->next_out = (char *)flow->out;
    s->avail_out = (unsigned)flow->out_size;
    int result = BZ2_bzDecompress(s);
    advance(flow, s->avail_in, s->avail_out);
    return result == BZ_OK           ? SWR_GOES_ON
           : result == BZ_STREAM_END ? SWR_STREAM_ENDS
           : result == BZ_MEM_ERROR  ? SWR_LACKS_MEMORY
                                     : SWR_DAMAGED;
}

#define BZIP2_CODEC sizeof(bz_stream), reset_bzip2, step_bzip2, release_bzip2
#else
#define BZIP2_CODEC 0
#endif

const swr_codec *swr_find_codec(swr_span head) {
    static const swr_codec codecs[] = {{"gzip", "ISA-L", begins_gzip, GZIP_CODEC},
                                       {"zstd", "libzstd", begins_zstd, ZSTD_CODEC},
                                       {"xz", "liblzma", begins_xz, XZ_CODEC},
                                       {"bzip2", "libbz2", begins_bzip2, BZIP2_CODEC}};
    for (int i = 0; i < COUNT_OF(codecs); i++)
        if (codecs[i].begins(head)) return &codecs[i];
    return NULL;
}
