// The .swr format: the graph as it lies in memory, little-endian, so that it can be mapped. docs/formats.md
// describes it. Version 1 must stay readable for good.
#pragma once
#include "formats/graph/builder.h"
#include "formats/source/bytes.h"
#include "support/output.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a .swr file is mapped as it is");

#define SWR_BINARY_MAGIC "\x89SWR\r\n\x1a\n"
enum { SWR_BINARY_VERSION = 1, SWR_BINARY_ALIGNMENT = 64, SWR_BINARY_BLOCK = 1 << 18 };
enum { SWR_FLAG_WEIGHTED = 1, SWR_FLAG_UNDIRECTED = 2 };

// What is for each node comes first, so that it can be mapped without the arcs.
enum {
    SWR_OFFSETS,
    SWR_OUT_WEIGHTS,
    SWR_NUMBERS,
    SWR_NAME_OFFSETS,
    SWR_NAME_TEXT,
    SWR_LABEL_OFFSETS,
    SWR_LABEL_TEXT,
    SWR_COLUMNS,
    SWR_WEIGHTS,
    SWR_SECTIONS
};

typedef struct {
    char magic[8];
    uint32_t version, flags;
    int64_t nodes, arcs, first_name;
    int64_t sizes[SWR_SECTIONS];
    uint64_t reserved;
    uint64_t checksum; // of the header before it
} swr_binary_header;
_Static_assert(sizeof(swr_binary_header) == 128, "the header has no padding");

// Where a section begins. After the last stand the checksums: one for each block of all that is before them.
static inline int64_t swr_section_start(const swr_binary_header *header, int section) {
    int64_t start = sizeof *header;
    for (int i = 0; i < section; i++) start += swr_round_up(header->sizes[i], SWR_BINARY_ALIGNMENT);
    return start;
}
static inline int64_t swr_binary_blocks(const swr_binary_header *header) {
    return swr_divide_up(swr_section_start(header, SWR_SECTIONS), SWR_BINARY_BLOCK);
}

// XXH3, seeded with the block's number so that blocks cannot change places.
uint64_t swr_block_checksum(const void *data, int64_t size, int64_t block);
// Fills in the magic, the version and the checksum.
void swr_seal_header(swr_binary_header *header);
void swr_binary_write(const swr_graph *graph, uint64_t *checksums, swr_output *output);
swr_binary_header swr_binary_describe(const swr_graph *graph);

// One of some bands of rows that have about as many arcs each.
typedef struct {
    int number, count;
} swr_band;
int32_t swr_band_start(const swr_csr *in, swr_band band);

// Whether the path is a plain .swr file, and the options leave its graph as it is.
bool swr_can_map(const char *path, const swr_graph_options *options);
// Maps and validates it. The arcs are streamed if they do not fit; and always with a band, of which alone
// they are then validated.
swr_status swr_binary_open(const char *path, const swr_graph_options *options, const swr_band *band,
                           swr_graph **graph, swr_error *error);
// For any other case: reads all of it, and adds its nodes and arcs to a builder.
swr_status swr_binary_feed(swr_builder *builder, swr_bytes *bytes, swr_error *error);

// A file's content, or the first `mapped` bytes of it and a way to the rest.
typedef struct {
    swr_binary_header header;
    const char *data;
    int64_t mapped;
    int descriptor, threads;
} swr_binary_image;

// `size` is of the whole file, or -1 if that is not known yet.
swr_status swr_check_header(const swr_binary_header *header, int64_t header_bytes, int64_t size,
                            swr_error *error);
// Points a zeroed graph into the image, and validates it.
swr_status swr_adopt_image(const swr_binary_image *image, const swr_band *band, swr_graph *graph,
                           swr_error *error);
