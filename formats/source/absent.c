// What stands in for the readers whose libraries were not found.
#include "formats/readers/evidence.h"
#include "formats/source/archive.h"
#include "formats/source/workbook.h"

swr_status swr_lacks_library(const char *kind, const char *library, swr_error *error) {
    return REFUSE("reading %s needs %s, and this swarmrank was built without it; install it and build again",
                  kind, library);
}

#ifdef SWR_WITHOUT_LIBARCHIVE
swr_status swr_bundle_from_archive(UNUSED swr_bundle *bundle, UNUSED const char *path,
                                   UNUSED swr_bytes **bytes, swr_error *error) {
    return swr_lacks_library("zip, tar and Excel files", "libarchive", error);
}
swr_status swr_archive_open_member(UNUSED swr_bundle *bundle, UNUSED int64_t member, UNUSED swr_bytes **bytes,
                                   swr_error *error) {
    return swr_lacks_library("zip, tar and Excel files", "libarchive", error);
}
void swr_archive_close(UNUSED swr_bundle *bundle) {}
#endif

#ifdef SWR_WITHOUT_EXPAT
swr_status swr_read_xml(UNUSED swr_reader *reader, swr_error *error) {
    return swr_lacks_library("XML", "Expat", error);
}
swr_status swr_workbook_open(UNUSED swr_workbook *book, UNUSED swr_bundle *bundle, swr_error *error) {
    return swr_lacks_library("Excel files", "Expat", error);
}
swr_status swr_workbook_sheet(UNUSED swr_workbook *book, UNUSED int64_t sheet, UNUSED swr_output *text,
                              swr_error *error) {
    return swr_lacks_library("Excel files", "Expat", error);
}
void swr_workbook_close(UNUSED swr_workbook *book) {}
#endif

#ifdef SWR_WITHOUT_JANSSON
swr_status swr_read_json(UNUSED swr_reader *reader, swr_error *error) {
    return swr_lacks_library("JSON", "Jansson", error);
}
swr_status swr_fits_literal(UNUSED const swr_head *head, bool *fits, UNUSED swr_error *error) {
    *fits = false;
    return SWR_OK;
}
#endif
