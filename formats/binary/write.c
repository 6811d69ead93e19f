#include "formats/binary/binary.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t swr_block_checksum(const void *data, int64_t size, int64_t block) {
    return XXH3_64bits_withSeed(data, (size_t)size, (uint64_t)block);
}

void swr_seal_header(swr_binary_header *header) {
    memcpy(header->magic, SWR_BINARY_MAGIC, sizeof header->magic);
    header->version = SWR_BINARY_VERSION;
    header->checksum = swr_block_checksum(header, offsetof(swr_binary_header, checksum), 0);
}

static int32_t count_texts(const swr_names *names) { return swr_names_are_text(names) ? names->count : 0; }

swr_binary_header swr_binary_describe(const swr_graph *graph) {
    const swr_names *names = &graph->names;
    int64_t nodes = graph->summary.nodes, arcs = graph->summary.arcs, text_bytes = 0;
    for (int32_t node = 0; node < count_texts(names); node++)
        text_bytes += (int64_t)swr_names_text(names, node).size + 1;
    swr_binary_header header = {.flags = (graph->summary.weighted ? SWR_FLAG_WEIGHTED : 0) |
                                         (graph->summary.undirected ? SWR_FLAG_UNDIRECTED : 0),
                                .nodes = nodes,
                                .arcs = arcs,
                                .first_name = names->first,
                                .sizes = {8 * (nodes + 1), 8 * nodes, names->numbers ? 4 * nodes : 0,
                                          text_bytes ? 8 * (nodes + 1) : 0, text_bytes,
                                          8 * names->labels.offsets.count, names->labels.text.count, 4 * arcs,
                                          graph->in.weights ? 8 * arcs : 0}};
    swr_seal_header(&header);
    return header;
}

typedef struct {
    XXH3_state_t state;
    int64_t position;
    uint64_t *checksums;
    swr_output *output;
} hashing_output;

static void put(hashing_output *out, const char *data, int64_t size) {
    swr_put_span(out->output, (swr_span){data, (size_t)size});
    for (int64_t done = 0, piece; done < size; done += piece, out->position += piece) {
        int64_t block = out->position / SWR_BINARY_BLOCK, within = out->position % SWR_BINARY_BLOCK;
        piece = MIN(size - done, SWR_BINARY_BLOCK - within);
        if (within == 0) XXH3_64bits_reset_withSeed(&out->state, (uint64_t)block);
        XXH3_64bits_update(&out->state, data + done, (size_t)piece);
        if (within + piece == SWR_BINARY_BLOCK) out->checksums[block] = XXH3_64bits_digest(&out->state);
    }
}

static void put_names(hashing_output *out, const swr_names *names, int section) {
    int64_t offset = 0;
    if (section == SWR_NAME_OFFSETS && count_texts(names)) put(out, (const char *)&offset, sizeof offset);
    for (int32_t node = 0; node < count_texts(names); node++) {
        swr_span name = swr_names_text(names, node);
        offset += (int64_t)name.size + 1;
        if (section == SWR_NAME_OFFSETS)
            put(out, (const char *)&offset, sizeof offset);
        else
            put(out, name.data, (int64_t)name.size + 1);
    }
}

void swr_binary_write(const swr_graph *graph, uint64_t *checksums, swr_output *output) {
    static const char zeros[SWR_BINARY_ALIGNMENT];
    const swr_names *names = &graph->names;
    const void *sections[SWR_SECTIONS] = {graph->in.offsets,
                                          graph->out_weight,
                                          names->numbers,
                                          NULL,
                                          NULL,
                                          names->labels.offsets.items,
                                          names->labels.text.items,
                                          graph->in.columns,
                                          graph->in.weights};
    swr_binary_header header = swr_binary_describe(graph);
    hashing_output out = {.checksums = checksums, .output = output};
    put(&out, (const char *)&header, sizeof header);
    for (int i = 0; i < SWR_SECTIONS; i++) {
        if (i == SWR_NAME_OFFSETS || i == SWR_NAME_TEXT)
            put_names(&out, names, i);
        else
            put(&out, sections[i], header.sizes[i]);
        put(&out, zeros, swr_section_start(&header, i + 1) - out.position);
    }
    if (out.position % SWR_BINARY_BLOCK)
        checksums[out.position / SWR_BINARY_BLOCK] = XXH3_64bits_digest(&out.state);
    swr_put_span(output, (swr_span){(const char *)checksums, 8 * (size_t)swr_binary_blocks(&header)});
}
